/** The services at a location, and the area where that list stays the same (RFC 6197). */
import { LRUCache } from 'lru-cache';
import type { Location } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { isOverBudget, withinBudget } from '../../location/work.js';
import { childToward } from '../../lost/services.js';
import type { BoundaryBuilder } from '../clipping/boundary-builder.js';
import { isInForce, isNotImplemented } from '../records/record.js';
import { startAfter } from '../table/calendar.js';
import { rowsCovering } from '../table/matching.js';
import { type Row, serves, sizeAt } from '../table/ranking.js';
import type { RowIndex } from '../table/row-index.js';
import { conditionsOf, providersIn, type RowsAt, servingAt } from './service-list-conditions.js';

/** A `server` record has no `ttl`. As with a mapping, a change then reaches every client within the hour. */
const MAX_TTL_MS = 3_600_000;
/** Some thousands of small boundaries, or hundreds of detailed ones. */
const ISSUED_BYTES = 64 * 2 ** 20;
/** For ranking a shape's rows once for each service: some milliseconds. Past it, no service counts as lacking. */
const LACKING_LOOKS = 600_000;

export interface ServiceList {
  readonly services: string[];
  /** `boundary` and `expires` come together. `expires` is in milliseconds since 1970. */
  readonly boundary?: Region;
  readonly expires?: number;
}

export interface ListBoundary {
  readonly boundary: Region;
  readonly expires: number;
}

/** A boundary that was given to a client, kept so that it can be fetched by its key. */
interface IssuedBoundary {
  readonly boundary: Region;
  readonly ttl: number;
  readonly until: number;
}

export interface ListSources {
  readonly index: RowIndex;
  readonly builder: BoundaryBuilder;
  /** The rows without a region, the winner first. */
  readonly everywhere: readonly Row[];
  /** Each service's rows, in the order of the configuration. */
  readonly byService: ReadonlyMap<string, readonly Row[]>;
}

export class ServiceLists {
  readonly #sources: ListSources;
  readonly #issued = new LRUCache<string, IssuedBoundary>({
    maxSize: ISSUED_BYTES,
    sizeCalculation: ({ boundary }) => boundary.bytes,
  });

  constructor(sources: ListSources) {
    this.#sources = sources;
  }

  all(parent: string | undefined, now: number): string[] {
    const samples = [...this.#sources.byService.values()].flatMap(
      (rows) => rows.find(({ record }) => isInForce(record, now) && !isNotImplemented(record)) ?? [],
    );
    return this.#asConfigured(providersIn(samples, parent), parent);
  }

  at(parent: string | undefined, location: Location, now: number, withBoundary: boolean): ServiceList {
    const { index, everywhere, builder } = this.#sources;
    const local = rowsCovering(index, location, ({ record }) => isInForce(record, now));
    const global = everywhere.filter(({ record }) => isInForce(record, now));
    // The widest record that offers each service bounds the list least.
    const widest = local.toSorted((a, b) => sizeAt(b, location) - sizeAt(a, location) || a.order - b.order);
    const rows = { location, local, global };
    const lacking = withinBudget(LACKING_LOOKS, () => this.#lackingAt(rows, parent)) ?? [];
    const offering = [...global, ...widest].filter(
      ({ record, service }) => !isNotImplemented(record) && !lacking.includes(service),
    );
    const providers = providersIn(offering, parent);
    const services = this.#asConfigured(providers, parent);
    if (!withBoundary) return { services };

    const conditions = conditionsOf(index, parent, rows, providers);
    if (!conditions) return { services };
    const records = conditions.needed.map(({ record }) => record);
    const ttl = Math.min(MAX_TTL_MS, ...records.map((record) => (record.kind === 'uri' ? record.ttl : Infinity)));
    const bounded = ttl > 0 && builder.around(conditions.spec, location, now);
    if (!bounded) return { services };
    const until = Math.min(
      bounded.until,
      ...records.map(({ end = Infinity }) => end),
      ...everywhere.filter(conditions.isGlobalRival).map(({ record }) => startAfter(record, now)),
    );
    this.#remember({ boundary: bounded.boundary, ttl, until }, now);
    return { services, boundary: bounded.boundary, expires: Math.min(until, now + ttl) };
  }

  byKey(key: string, now: number): ListBoundary | undefined {
    const issued = this.#issued.get(key);
    if (!issued || issued.until <= now) return undefined;
    return { boundary: issued.boundary, expires: Math.min(issued.until, now + issued.ttl) };
  }

  /** The services below `parent` for which the winning row is a mark for ground without the service. */
  #lackingAt(rows: RowsAt, parent: string | undefined): string[] {
    const all = [...rows.local, ...rows.global];
    const marks = all.filter(({ record }) => isNotImplemented(record));
    return [...new Set(all.map(({ service }) => service))].filter(
      (service) =>
        !isOverBudget() &&
        marks.some((mark) => serves(mark, service)) &&
        childToward(service, parent) !== undefined &&
        isNotImplemented(servingAt(this.#sources.index, rows, service)[0].record),
    );
  }

  /** One boundary may go with several lists, and its key does not say which, so the shortest life counts. */
  #remember({ boundary, ttl, until }: IssuedBoundary, now: number): void {
    const known = this.#issued.get(boundary.key);
    const other = known && known.until > now ? known : { ttl, until };
    this.#issued.set(boundary.key, { boundary, ttl: Math.min(ttl, other.ttl), until: Math.min(until, other.until) });
  }

  /**
   * The child services in the order and spelling that the configuration first has, so that a list is the same at every
   * place.
   */
  #asConfigured(children: ReadonlyMap<string, unknown>, parent: string | undefined): string[] {
    const spellings = new Map<string, string>();
    for (const [{ record }] of this.#sources.byService.values()) {
      const child = record.service && childToward(record.service, parent);
      if (child && children.has(child.toLowerCase()) && !spellings.has(child.toLowerCase())) {
        spellings.set(child.toLowerCase(), child);
      }
    }
    return [...spellings.values()];
  }
}
