import type { Region } from '../../location/region/region.js';
import type { RegionalRow } from '../table/ranking.js';

/**
 * Says where one answer holds: in all of some records' regions, and in no region of a rival. A rival is a record that
 * would change the answer.
 */
export interface BoundarySpec {
  /** A cache key: specs with the same id must mean the same. */
  readonly id: string;
  /** Each covers the location asked. With none, the answer holds wherever no rival is. */
  readonly within: readonly RegionalRow[];
  /** Whether the record, while it is in force, changes the answer. `size` is as `sizeAt` gives it. */
  isRival(row: RegionalRow, size: number): boolean;
}

/** A boundary, and how long it stays right. */
export interface Bounded {
  readonly boundary: Region;
  /** When a rival next starts in it; infinite if none does. */
  readonly until: number;
}
