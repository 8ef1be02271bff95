/** The boundaries of our own mappings: a record's region, less the area where another record wins. */
import type { Location } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import type { BoundaryBuilder } from '../clipping/boundary-builder.js';
import type { BoundarySpec, Bounded } from '../clipping/boundary-spec.js';
import type { ClipJob } from '../clipping/clip-queue.js';
import { type CoverageRecord, isInForce } from '../records/record.js';
import { beats, type RegionalRow, serves, sizeAt } from '../table/ranking.js';

export class MappingBoundaries {
  readonly #builder: BoundaryBuilder;
  readonly #rows = new Map<CoverageRecord, RegionalRow>();
  readonly #byKey = new Map<string, RegionalRow[]>();

  constructor(builder: BoundaryBuilder) {
    this.#builder = builder;
  }

  add(row: RegionalRow): void {
    if (row.record.kind !== 'uri') return;
    this.#rows.set(row.record, row);
    // Hashed while loading, so that a reference from before a restart is found without holding up queries.
    const sameRegion = this.#byKey.get(row.region.key);
    if (sameRegion) sameRegion.push(row);
    else this.#byKey.set(row.region.key, [row]);
  }

  /** The boundary of a record that wins at the location. `asked` is in lower case. */
  of(record: CoverageRecord, asked: string, location: Location, now: number): Bounded | undefined {
    const row = this.#rows.get(record);
    return row && this.#builder.around(specOf(row, asked, sizeAt(row, location)), location, now);
  }

  /** The clipping that each record in force needs for its own service. */
  *jobs(now: number): Generator<ClipJob> {
    for (const row of this.#rows.values()) {
      if (row.region.shapes.length === 0 || !isInForce(row.record, now)) continue;
      const job = this.#builder.jobOf(specOf(row, row.service, row.area), now);
      if (job) yield job;
    }
  }

  byKey(key: string, now: number): Region | undefined {
    return this.#builder.byKey(key) ?? this.#byKey.get(key)?.find((row) => this.#mayBeWhole(row, now))?.region;
  }

  /**
   * Whether the row's region may have been given out uncut. A sub-service only adds rivals, so it is enough to test
   * the record's own service. A region that is still being clipped counts: a client that has its key was given
   * exactly that region, by this process or by another with the same table.
   */
  #mayBeWhole(row: RegionalRow, now: number): boolean {
    if (!isInForce(row.record, now)) return false;
    const address = row.region.addresses.at(0);
    if (address) return this.of(row.record, row.service, address, now)?.boundary === row.region;
    return !this.#builder.isCut(specOf(row, row.service, row.area), now);
  }
}

function specOf(row: RegionalRow, asked: string, size: number): BoundarySpec {
  return {
    id: `mapping ${row.order} ${size} ${asked}`,
    within: [row],
    isRival: (other, otherSize) => serves(other, asked) && beats(other, otherSize, row, size),
  };
}
