/** The boundaries of our own mappings. Clients cache by them, so none may hold ground where another record wins. */
import type { Region } from '../location/region.js';
import type { RegionIndex } from '../location/region-index.js';
import { mayBeat, type RegionalRow, serves } from './ranking.js';
import { type CoverageRecord, isInForce } from './record.js';

/** Rivals remembered in all, some tens of megabytes. Only a table of regions piled on each other comes near it. */
const MAX_REMEMBERED = 500_000;

interface Rival {
  readonly row: RegionalRow;
  /** Found when it first matters, since it is the costly part. */
  overlaps?: boolean;
}

export class Boundaries {
  readonly #index: RegionIndex<RegionalRow>;
  readonly #rows = new Map<CoverageRecord, RegionalRow>();
  readonly #byKey = new Map<string, RegionalRow[]>();
  /** For all services and times, so nothing that a client asks can make it grow, and it never goes out of date. */
  readonly #rivals = new Map<RegionalRow, Rival[]>();
  #remembered = 0;

  constructor(rows: readonly RegionalRow[], index: RegionIndex<RegionalRow>) {
    this.#index = index;
    for (const row of rows) {
      if (row.record.kind !== 'uri') continue;
      this.#rows.set(row.record, row);
      // Hashed while loading, so that a reference from before a restart is found without holding up queries.
      const twins = this.#byKey.get(row.region.key);
      if (twins) twins.push(row);
      else this.#byKey.set(row.region.key, [row]);
    }
  }

  /** `asked` is in lower case, here and below. */
  of(record: CoverageRecord, asked: string, now: number): Region | undefined {
    const row = this.#rows.get(record);
    if (!row || !isInForce(record, now)) return undefined;
    const beaten = this.#rivalsOf(row).some(
      (rival) => serves(rival.row, asked) && isInForce(rival.row.record, now) && overlaps(rival, row),
    );
    return beaten ? undefined : row.region;
  }

  byKey(key: string, now: number): Region | undefined {
    // A sub-service only adds rivals, so a boundary that any service gets is one that the record's own gets.
    return this.#byKey.get(key)?.find((row) => this.of(row.record, row.service, now))?.region;
  }

  /** The first time before `limit` at which a rival starts inside the record's region; else `limit`. */
  lastsUntil(record: CoverageRecord, asked: string, now: number, limit: number): number {
    const row = this.#rows.get(record);
    if (!row) return limit;
    let until = limit;
    for (const rival of this.#rivalsOf(row)) {
      const { start = now } = rival.row.record;
      if (now < start && start < until && serves(rival.row, asked) && overlaps(rival, row)) until = start;
    }
    return until;
  }

  #rivalsOf(row: RegionalRow): Rival[] {
    let rivals = this.#rivals.get(row);
    if (rivals) return rivals;
    rivals = this.#index
      .around(row.region)
      .filter((other) => other !== row && mayBeat(other, row))
      .map((other) => ({ row: other }));
    this.#remembered += rivals.length;
    if (this.#remembered > MAX_REMEMBERED) {
      this.#rivals.clear();
      this.#remembered = rivals.length;
    }
    this.#rivals.set(row, rivals);
    return rivals;
  }
}

function overlaps(rival: Rival, row: RegionalRow): boolean {
  rival.overlaps ??= row.region.overlaps(rival.row.region);
  return rival.overlaps;
}
