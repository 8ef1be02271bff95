/** Chooses the points to ask about. The choice is the same in every run, so two inspections can be compared. */
import { RADIANS, wrapLongitude } from '../../location/geometry/geodesy.js';
import type { Point, Position } from '../../location/location.js';
import { rounded } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import { TargetArea } from '../../prefill/region/target-area.js';
import { drawPositions } from '../bench/callers.js';
import { seeded } from '../random.js';

/** More candidates spread the points more evenly, and take longer. */
const CANDIDATES_FOR_EACH = 10;

export function pointAt(at: Position): Point {
  return { kind: 'Point', at };
}

export function placesOver(target: TargetArea, count: number): Position[] {
  const candidates = Array.from({ length: CANDIDATES_FOR_EACH * count }, drawPositions(target, seeded(1, 'survey')));
  return farApart(candidates, [], count);
}

/**
 * Points of the target at which a boundary is most likely wrong: just inside its outline, where a rectangle takes in a
 * neighbour, and far from all that was asked, where an enclave may lie.
 */
export function placesWithin(
  boundary: Region,
  target: TargetArea,
  asked: readonly Position[],
  count: number,
): Position[] {
  const fits = (at: Position): boolean => target.covers(at) && boundary.holds(pointAt(at));
  const trials = boundary.trialPoints().map(({ at }) => rounded(at));
  const edge = trials.filter(fits).slice(0, Math.ceil(count / 2));
  // Either may be far larger than the other, and most draws from the larger one then miss.
  const smaller = boundary.area < target.pieces.reduce((sum, { area }) => sum + area, 0);
  const draw = drawPositions(smaller ? new TargetArea(boundary.shapes) : target, seeded(1, 'boundary'));
  const candidates = Array.from({ length: CANDIDATES_FOR_EACH * count }, draw).filter(fits);
  return [...edge, ...farApart(candidates, [...asked, ...edge], count - edge.length)];
}

/** Each is the candidate farthest from all that are taken, so no large patch is left without a point. */
function farApart(candidates: readonly Position[], taken: readonly Position[], count: number): Position[] {
  const gaps = candidates.map((at) => Math.min(...taken.map((other) => squaredDegrees(at, other))));
  const chosen: Position[] = [];
  while (chosen.length < Math.min(count, candidates.length)) {
    const next = candidates[gaps.indexOf(Math.max(...gaps))];
    chosen.push(next);
    for (const [i, at] of candidates.entries()) gaps[i] = Math.min(gaps[i], squaredDegrees(at, next));
  }
  return chosen;
}

function squaredDegrees(a: Position, b: Position): number {
  return (a.lat - b.lat) ** 2 + (wrapLongitude(a.lon - b.lon) * Math.cos(a.lat * RADIANS)) ** 2;
}
