import type { Region } from '../../location/region/region.js';
import type { RegionalRow } from '../table/ranking.js';

/** Says where one answer holds: in all of some records' regions, and in none of their rivals'. */
export interface BoundarySpec {
  /** The same only for claims that say the same. */
  readonly id: string;
  /** Each covers the location asked. With none, the answer holds wherever no rival is. */
  readonly within: readonly RegionalRow[];
  /** Whether the record, while it is in force, changes the answer. `size` is as `sizeAt` gives it. */
  isRival(row: RegionalRow, size: number): boolean;
}

export interface Bounded {
  readonly boundary: Region;
  /** When a rival next starts in it; infinite if none does. */
  readonly until: number;
}
