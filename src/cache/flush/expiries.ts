import { digest } from '../../runtime/digest.js';
import type { CacheOptions } from '../options.js';
import type { Filter } from './filter.js';

/** What the filter names and was fetched by the time `at` is stale from then on. */
export interface Expiry {
  readonly filter: Filter;
  readonly at: number;
}

/** An expiry, and what the fleet's stream has of it. */
export interface ExpiryRecord extends Expiry {
  /** When it was last written to the stream. */
  readonly sharedAt?: number;
  /** The stream also has the message that it has fallen due. */
  readonly sharedAsDue?: boolean;
}

/** Every new entry is tested against all that are kept. */
const MAX_PAST = 100;
export const MAX_PENDING_EXPIRIES = 100;

/** The expiries that are pending, and the past ones that can still matter to an entry in storage. */
export class Expiries {
  readonly #options: CacheOptions;
  /** By their content, so that one which comes twice counts once. */
  readonly #byId = new Map<string, ExpiryRecord>();

  constructor(options: CacheOptions) {
    this.#options = options;
  }

  get all(): ExpiryRecord[] {
    return [...this.#byId.values()].sort((a, b) => a.at - b.at);
  }

  pending(now: number): Expiry[] {
    return this.all.filter(({ at }) => at > now);
  }

  /** The time of the last that has fallen due. */
  lastDue(now: number): number {
    let last = -Infinity;
    for (const { at } of this.#byId.values()) if (at <= now && at > last) last = at;
    return last;
  }

  /** When something that was fetched at that time expires at the latest. `matches` says whether a filter names it. */
  limitFor(fetched: number, matches: (filter: Filter) => boolean): number {
    let limit = Infinity;
    for (const { filter, at } of this.#byId.values()) if (fetched <= at && at < limit && matches(filter)) limit = at;
    return limit;
  }

  /** False if it was known. What the record says of the stream is taken up either way. */
  add(record: ExpiryRecord, now: number): boolean {
    const id = idOf(record);
    const held = this.#byId.get(id);
    const sharedAsDue = record.sharedAsDue || held?.sharedAsDue;
    this.#byId.set(id, { ...record, sharedAt: record.sharedAt ?? held?.sharedAt, sharedAsDue });
    // Whatever was fetched before these has expired by itself.
    for (const old of this.all) if (old.at + this.#options.maxTtl < now) this.#byId.delete(idOf(old));
    const past = this.all.filter(({ at }) => at <= now);
    if (past.length > MAX_PAST) {
      // The two oldest become one that names everything: too much expires, never too little.
      for (const old of past.slice(0, 2)) this.#byId.delete(idOf(old));
      const merged = { filter: {}, at: past[1].at, sharedAt: now, sharedAsDue: true };
      this.#byId.set(idOf(merged), merged);
    }
    return !held;
  }

  /** The stream was lost, so all must be written to it again. */
  forgetSharing(): void {
    for (const [id, { filter, at }] of this.#byId) this.#byId.set(id, { filter, at });
  }
}

function idOf({ filter: { service, source, sourceId, bbox }, at }: Expiry): string {
  return digest(
    JSON.stringify([at, service, source, sourceId, bbox && [bbox.west, bbox.south, bbox.east, bbox.north]]),
  );
}
