/** From a `BoundarySpec` to the regions that its geodetic boundary is made of. */
import { createHash } from 'node:crypto';
import type { Region } from '../../location/region/region.js';
import { withinBudget } from '../../location/work.js';
import { isInForce } from '../records/record.js';
import { startAfter } from '../table/calendar.js';
import type { RegionalRow } from '../table/ranking.js';
import type { RowIndex } from '../table/row-index.js';
import type { BoundarySpec } from './boundary-spec.js';
import { type ClipInput, cutsInto, pointsOf, trimmed } from './clip.js';
import type { ClipJob } from './clip-queue.js';

/** Regions of this many points in all are compared while the caller waits. Many then prove to need no clipping. */
const MAX_COMPARED_POINTS = 2000;
const COMPARING_LOOKS = 300_000;
/** Listing and sorting more would hold up queries. */
export const MAX_RIVALS = 10_000;

export interface Plan {
  /** At least one, the smallest first. */
  readonly within: readonly Region[];
  /** The same for plans with the same regions, whatever service or date they are for. None if it has too many rivals. */
  readonly job: ClipJob | undefined;
  readonly origin: string;
  /** When a rival next starts there. */
  readonly until: number;
}

/** `frame` stands in where the spec lies within no record's region. */
export function planOf(spec: BoundarySpec, frame: Region | undefined, index: RowIndex, now: number): Plan {
  const rows = spec.within.toSorted((a, b) => a.area - b.area || a.order - b.order);
  const within = frame ? [frame] : regionsOf(rows);
  const origin = rows.at(0)?.record.origin ?? 'a list of services';
  const isRival = (row: RegionalRow) => (row.record.end ?? Infinity) > now && spec.isRival(row, row.area);
  const rivals = index.inBoxes(within[0].boxes, isRival, MAX_RIVALS)?.sort((a, b) => a.order - b.order);
  if (!rivals) return { within, job: undefined, origin, until: index.calendar.nextDate(now) };

  const present = rivals.filter(({ record }) => isInForce(record, now));
  const coming = rivals.filter(({ record }) => !isInForce(record, now));
  const input = trimmedIfQuick({ within, without: regionsOf(present) });
  const cutting = ifQuick({ within, without: regionsOf(coming) }, () => {
    if (coming.length === 0) return coming;
    const cuts = cutsInto(within[0]);
    return coming.filter(({ region }) => cuts(region));
  });
  const parts = [frame?.key, ...[rows, present].map((some) => some.map(({ order }) => order))];
  return {
    within,
    job: { id: createHash('sha256').update(JSON.stringify(parts)).digest('base64'), origin, inputs: [input] },
    origin,
    until: (cutting ?? coming).reduce((first, { record }) => Math.min(first, startAfter(record, now)), Infinity),
  };
}

/** The input without the regions that make no difference, if a caller can wait for that to be found out. */
export function trimmedIfQuick(input: ClipInput): ClipInput {
  if (input.within.length === 1 && input.without.length === 0) return input;
  return ifQuick(input, () => trimmed(input)) ?? input;
}

function ifQuick<T>(input: ClipInput, compare: () => T): T | undefined {
  return pointsOf(input) <= MAX_COMPARED_POINTS ? withinBudget(COMPARING_LOOKS, compare) : undefined;
}

export function regionsOf(rows: readonly RegionalRow[]): Region[] {
  return rows.map(({ region }) => region);
}
