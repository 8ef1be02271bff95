/** From a `BoundarySpec` to the regions that its geodetic boundary is made of. */
import { createHash } from 'node:crypto';
import type { Region } from '../../location/region/region.js';
import { isInForce } from '../records/record.js';
import { startAfter } from '../table/calendar.js';
import type { RegionalRow } from '../table/ranking.js';
import type { RowIndex } from '../table/row-index.js';
import type { BoundarySpec } from './boundary-spec.js';
import { type ClipInput, cutsInto, pointsOf, trimmed } from './clip.js';

/** Regions of this many points in all are compared while the caller waits, which takes a few milliseconds. */
const MAX_COMPARED_POINTS = 2000;

export interface Plan extends ClipInput {
  /** The same for plans with the same regions, whatever service or date they are for. */
  readonly id: string;
  /** When a rival next starts there. */
  readonly until: number;
}

/** `frame` stands in where the spec lies within no record's region. */
export function planOf(spec: BoundarySpec, frame: Region | undefined, index: RowIndex, now: number): Plan {
  const rows = spec.within.toSorted((a, b) => a.area - b.area || a.order - b.order);
  const within = frame ? [frame] : rows.map(({ region }) => region);
  const rivals = index
    .around(within[0])
    .filter((row) => row.region.shapes.length > 0 && (row.record.end ?? Infinity) > now && spec.isRival(row, row.area))
    .sort((a, b) => a.order - b.order);
  const isSmall = pointsOf({ within, without: regionsOf(rivals) }) <= MAX_COMPARED_POINTS;
  const present = rivals.filter(({ record }) => isInForce(record, now));
  const input = { within, without: regionsOf(present) };
  const matters = isSmall && present.length < rivals.length ? cutsInto(within[0]) : () => true;
  const coming = rivals.filter(({ record, region }) => !isInForce(record, now) && matters(region));
  const parts = [frame?.key, ...[rows, present].map((some) => some.map(({ order }) => order))];
  return {
    ...(isSmall ? trimmed(input) : input),
    id: createHash('sha256').update(JSON.stringify(parts)).digest('base64'),
    until: coming.reduce((first, { record }) => Math.min(first, startAfter(record, now)), Infinity),
  };
}

function regionsOf(rows: readonly RegionalRow[]): Region[] {
  return rows.map(({ region }) => region);
}
