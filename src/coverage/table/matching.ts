/** Which rows cover a location, and in what order they win. A shape has a budget, past which its centre decides. */

import type { Location, Point, Shape } from '../../location/location.js';
import { centreOf, samplesOf } from '../../location/measure.js';
import { queryShapeOf } from '../../location/shapes/query-shape.js';
import { isOverBudget, spend, withinBudget } from '../../location/work.js';
import { byArea, byLength, type RegionalRow } from './ranking.js';
import type { RowIndex } from './row-index.js';

/** For finding the rows that a shape touches, and again for their shares of it: some milliseconds each. */
const MATCHING_LOOKS = 600_000;
/** Testing more would take all of the budget. */
const MAX_ROWS_TESTED = 2000;
/** What it costs to test a region, apart from its edges. */
const LOOKS_PER_TEST = 50;
const LOOKS_PER_CANDIDATE = 10;
/** Up to here, trying each row on a sample is as quick as a search. */
const MAX_UNINDEXED = 16;

type Wanted = (row: RegionalRow) => boolean;

/** The wanted rows that cover any of the location, in no order. Past the budget, those at one point of it. */
export function rowsCovering(index: RowIndex, location: Location, isWanted: Wanted): RegionalRow[] {
  if (location.kind === 'civic' || location.kind === 'Point') {
    return index.near(location).filter((row) => isWanted(row) && row.region.covers(location));
  }
  const { extent } = queryShapeOf(location);
  const touches = ({ region }: RegionalRow) => {
    spend(LOOKS_PER_TEST);
    return !isOverBudget() && region.covers(location);
  };
  const touched = withinBudget(MATCHING_LOOKS, () =>
    index.inExtent(extent, isWanted, MAX_ROWS_TESTED)?.filter(touches),
  );
  return touched ?? rowsAtOnePoint(index, location, isWanted);
}

/** At the centre. If no row is there, then at the first sample that has one, so that the call still gets a route. */
function rowsAtOnePoint(index: RowIndex, shape: Shape, isWanted: Wanted): RegionalRow[] {
  let rows = rowsCovering(index, centrePointOf(shape), isWanted);
  if (rows.length > 0) return rows;
  const samples = samplesOf(shape);
  withinBudget(MATCHING_LOOKS, () => {
    for (const sample of samples)
      if (rows.length === 0 && !isOverBudget()) rows = rowsCovering(index, sample, isWanted);
  });
  return rows;
}

/** Sorts rows that all cover the location, the winner first. */
export function rank(index: RowIndex, rows: RegionalRow[], location: Location): RegionalRow[] {
  if (rows.length < 2) return rows;
  if (location.kind === 'civic') return rows.sort(byLength(location));
  rows.sort(byArea);
  if (location.kind === 'Point') return rows;
  return (
    withinBudget(MATCHING_LOOKS, () =>
      rows[0].region.holds(location) ? rows : byShare(index, rows, samplesOf(location)),
    ) ?? byShare(index, rows, [centrePointOf(location)])
  );
}

/** RFC 5222 §12.2. Each sample counts for the one row that wins it, so a county gets none of its city's area. */
function byShare(index: RowIndex, ranked: readonly RegionalRow[], samples: readonly Point[]): RegionalRow[] {
  const won = new Map(ranked.map((row) => [row, 0]));
  for (const sample of samples) {
    if (isOverBudget()) break;
    const near = ranked.length > MAX_UNINDEXED ? index.near(sample) : undefined;
    const candidates = near?.filter((row) => won.has(row)).sort(byArea) ?? ranked;
    spend(LOOKS_PER_CANDIDATE * (near ?? ranked).length);
    const winner = candidates.find(({ region }) => region.coversPosition(sample.at));
    if (winner) won.set(winner, (won.get(winner) ?? 0) + 1);
  }
  return [...won].sort(([, a], [, b]) => b - a).map(([row]) => row);
}

function centrePointOf(shape: Shape): Point {
  return { kind: 'Point', at: centreOf(shape) };
}
