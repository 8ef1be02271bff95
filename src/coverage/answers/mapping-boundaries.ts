/** The boundaries of our own mappings: a record's region, less the ground where another record wins. */
import type { Location } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import type { BoundaryBuilder } from '../clipping/boundary-builder.js';
import type { BoundarySpec, Bounded } from '../clipping/boundary-spec.js';
import { type CoverageRecord, isInForce } from '../records/record.js';
import { beats, type RegionalRow, serves, sizeAt } from '../table/ranking.js';

export class Boundaries {
  readonly #ground: BoundaryBuilder;
  readonly #rows = new Map<CoverageRecord, RegionalRow>();
  readonly #byKey = new Map<string, RegionalRow[]>();

  constructor(ground: BoundaryBuilder) {
    this.#ground = ground;
  }

  add(row: RegionalRow): void {
    if (row.record.kind !== 'uri') return;
    this.#rows.set(row.record, row);
    // Hashed while loading, so that a reference from before a restart is found without holding up queries.
    const twins = this.#byKey.get(row.region.key);
    if (twins) twins.push(row);
    else this.#byKey.set(row.region.key, [row]);
  }

  /** For a record that wins at the location. `asked` is in lower case. */
  of(record: CoverageRecord, asked: string, location: Location, now: number): Bounded | undefined {
    const row = this.#rows.get(record);
    return row && this.#ground.around(claimOf(row, asked, sizeAt(row, location)), location, now);
  }

  byKey(key: string, now: number): Region | undefined {
    return this.#ground.byKey(key) ?? this.#byKey.get(key)?.find((row) => this.#mayBeWhole(row, now))?.region;
  }

  /**
   * A sub-service only adds rivals, so a region that any service gets whole is one that the record's own gets.
   * One that is still being compared counts: whoever has its key was given that very ground, here or by a twin process.
   */
  #mayBeWhole(row: RegionalRow, now: number): boolean {
    if (!isInForce(row.record, now)) return false;
    const address = row.region.addresses.at(0);
    if (address) return this.of(row.record, row.service, address, now)?.boundary === row.region;
    return !this.#ground.isCut(claimOf(row, row.service, row.area), now);
  }
}

function claimOf(row: RegionalRow, asked: string, size: number): BoundarySpec {
  return {
    id: `mapping ${row.order} ${size} ${asked}`,
    within: [row],
    isRival: (other, otherSize) => serves(other, asked) && beats(other, otherSize, row, size),
  };
}
