/** The services at a location, and the ground where that list stays the same (RFC 6197). */
import { LRUCache } from 'lru-cache';
import type { Location } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { childToward } from '../../lost/services.js';
import type { BoundaryBuilder } from '../clipping/boundary-builder.js';
import { isInForce } from '../records/record.js';
import { startAfter } from '../table/calendar.js';
import { type Row, sizeAt } from '../table/ranking.js';
import type { RowIndex } from '../table/row-index.js';
import { conditionsOf, providersIn } from './service-list-conditions.js';

/** A `server` record has no `ttl`. As with a mapping, a change then reaches every client within the hour. */
const MAX_TTL_MS = 3_600_000;
/** Some thousands of small boundaries, or hundreds of detailed ones. */
const HANDED_BYTES = 64 * 2 ** 20;

export interface ServiceList {
  readonly services: string[];
  /** These two come together. `expires` is in milliseconds since 1970. */
  readonly boundary?: Region;
  readonly expires?: number;
}

export interface ListBoundary {
  readonly boundary: Region;
  readonly expires: number;
}

interface Handed {
  readonly boundary: Region;
  readonly ttl: number;
  readonly until: number;
}

export interface ListParts {
  readonly index: RowIndex;
  readonly ground: BoundaryBuilder;
  /** In their order of winning. */
  readonly everywhere: readonly Row[];
  /** Each service's rows, in the order of the configuration. */
  readonly byService: ReadonlyMap<string, readonly Row[]>;
}

export class Lists {
  readonly #parts: ListParts;
  readonly #handed = new LRUCache<string, Handed>({
    maxSize: HANDED_BYTES,
    sizeCalculation: ({ boundary }) => boundary.bytes,
  });

  constructor(parts: ListParts) {
    this.#parts = parts;
  }

  all(parent: string | undefined, now: number): string[] {
    const samples = [...this.#parts.byService.values()].flatMap(
      (rows) => rows.find(({ record }) => isInForce(record, now)) ?? [],
    );
    return this.#spelt(providersIn(samples, parent), parent);
  }

  at(parent: string | undefined, location: Location, now: number, withBoundary: boolean): ServiceList {
    const { index, everywhere, ground } = this.#parts;
    const local = index
      .near(location)
      .filter(({ record, region }) => isInForce(record, now) && region.covers(location));
    const global = everywhere.filter(({ record }) => isInForce(record, now));
    // The widest record that offers each service bounds the list least.
    const widest = local.toSorted((a, b) => sizeAt(b, location) - sizeAt(a, location) || a.order - b.order);
    const witnesses = providersIn([...global, ...widest], parent);
    const services = this.#spelt(witnesses, parent);
    if (!withBoundary) return { services };

    const terms = conditionsOf(parent, location, witnesses, local, global);
    if (!terms) return { services };
    const records = terms.needed.map(({ record }) => record);
    const ttl = Math.min(MAX_TTL_MS, ...records.map((record) => (record.kind === 'uri' ? record.ttl : Infinity)));
    const bounded = ttl > 0 && ground.around(terms.claim, location, now);
    if (!bounded) return { services };
    const until = Math.min(
      bounded.until,
      ...records.map(({ end = Infinity }) => end),
      ...everywhere.filter(terms.isGlobalRival).map(({ record }) => startAfter(record, now)),
    );
    this.#remember({ boundary: bounded.boundary, ttl, until }, now);
    return { services, boundary: bounded.boundary, expires: Math.min(until, now + ttl) };
  }

  byKey(key: string, now: number): ListBoundary | undefined {
    const handed = this.#handed.get(key);
    if (!handed || handed.until <= now) return undefined;
    return { boundary: handed.boundary, expires: Math.min(handed.until, now + handed.ttl) };
  }

  /** One boundary may go with several lists, and its key does not say which, so the shortest life counts. */
  #remember({ boundary, ttl, until }: Handed, now: number): void {
    const known = this.#handed.get(boundary.key);
    const other = known && known.until > now ? known : { ttl, until };
    this.#handed.set(boundary.key, { boundary, ttl: Math.min(ttl, other.ttl), until: Math.min(until, other.until) });
  }

  /** In the order and spelling in which the configuration first has them, so that a list is the same at every place. */
  #spelt(children: ReadonlyMap<string, unknown>, parent: string | undefined): string[] {
    const spellings = new Map<string, string>();
    for (const [{ record }] of this.#parts.byService.values()) {
      const child = record.service && childToward(record.service, parent);
      if (child && children.has(child.toLowerCase()) && !spellings.has(child.toLowerCase())) {
        spellings.set(child.toLowerCase(), child);
      }
    }
    return [...spellings.values()];
  }
}
