/**
 * Computes the area that lies in all of some regions and in none of some others. The clipper rounds, so the result is
 * kept a margin away from every border, and each piece of it counts only if exact tests confirm it.
 */
import { difference, intersection, offset } from '../../location/geometry/clipper.js';
import type { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import type { Polygon } from '../../location/location.js';
import { partOf, type RegionPart } from '../../location/region/part.js';
import {
  cutToWorld,
  innerPolygonsOf,
  laidOver,
  outerPolygonsOf,
  partsOf,
  WORLD,
} from '../../location/region/planar-polygons.js';
import type { Region } from '../../location/region/region.js';
import { isOverBudget } from '../../location/work.js';
import { finish } from '../../runtime/steps.js';
import { type ClipProblem, sizeProblem } from './failure.js';
import { hasVertexIn, liesApart, liesWithin } from './verify.js';

/** Some seconds and some hundred megabytes for the clipper, and an answer of about 5 MB. */
export const MAX_CLIPPED_POINTS = 200_000;
/** In square metres. No location is exact enough to fit in less, and borders that nearly agree leave many slivers. */
const MIN_PIECE_AREA = 1;
/**
 * In degrees, from 7 mm to 13 cm: far more than any rounding, and no multiples of the grids on which files have their
 * points. Should rounding spoil a piece all the same, the next margin gives other corners to round.
 */
const MARGINS = [6.4e-8, 2.7e-7, 1.13e-6];

export interface ClipInput {
  /** At least one, the smallest first. */
  readonly within: readonly Region[];
  readonly without: readonly Region[];
}

/** `whole` is all of the first region, as it stands. Pieces never exceed the area, and lack some if there is a problem. */
export type Clipped = 'whole' | { readonly pieces: Polygon[]; readonly problem?: ClipProblem };

export function clip(input: ClipInput): Clipped {
  const { within, without } = trimmed(input);
  if (within.length === 1 && without.length === 0) return 'whole';
  if (pointsOf({ within, without }) > MAX_CLIPPED_POINTS)
    return { pieces: [], problem: sizeProblem(MAX_CLIPPED_POINTS, 'vertices') };
  const [subjects, ...enclosing] = within.map(innerPolygonsOf);
  const rivals = without.flatMap(outerPolygonsOf);
  let problem: ClipProblem | undefined;
  if (partsOf(within[0]).some(({ inDoubt }) => inDoubt)) problem = { reason: 'ring', cause: 'its rings cross' };
  const pieces = subjects.flatMap((subject) => {
    const isRight = ({ inDoubt, outer: piece }: RegionPart) =>
      !inDoubt &&
      liesWithin(piece, subject) &&
      enclosing.every((polygons) => polygons.some((polygon) => liesWithin(piece, polygon))) &&
      rivals.every((rival) => liesApart(piece, rival));
    let right: Polygon[] = [];
    for (const margin of MARGINS) {
      const made = laidOver(WORLD, [subject])
        .flatMap((laid) => combine(laid, enclosing, rivals, margin))
        .map((polygon) => ({ polygon, part: finish(partOf(polygon)) }))
        .filter(({ part }) => !part || part.area >= MIN_PIECE_AREA);
      right = made.filter(({ part }) => part && isRight(part)).map(({ polygon }) => polygon);
      if (right.length === made.length) return right;
    }
    problem = { reason: 'geometry', cause: 'a piece that the clipper made of it proved wrong' };
    return right;
  });
  return { pieces, problem };
}

/** The input without the regions that make no difference. */
export function trimmed({ within: [first, ...others], without }: ClipInput): ClipInput {
  const own = others.length > 0 ? outerPolygonsOf(first) : [];
  const enclosesFirst = (region: Region) => {
    const polygons = innerPolygonsOf(region);
    return own.every((part) => polygons.some((polygon) => liesWithin(part, polygon)));
  };
  return {
    within: [first, ...others.filter((region) => region.key !== first.key && !enclosesFirst(region))],
    without: without.filter(cutsInto(first)),
  };
}

/** Tells whether a rival has any place inside the region. A line or a spike has no area, yet wins the points on it. */
export function cutsInto(region: Region): (rival: Region) => boolean {
  const own = partsOf(region);
  const grazes = (a: RegionPart, b: RegionPart) =>
    a.area === 0 || b.area === 0
      ? !liesApart(a.outer, b.outer)
      : hasVertexIn(a.outer, b.outer) || hasVertexIn(b.outer, a.outer);
  return (rival) =>
    isOverBudget() ||
    region.overlaps(rival) ||
    partsOf(rival).some((part) => own.some((ours) => isOverBudget() || grazes(part, ours)));
}

export function pointsOf({ within, without }: ClipInput): number {
  return [...within, ...without].reduce((sum, region) => sum + region.points, 0);
}

function combine(
  subject: PlanarPolygon,
  enclosing: readonly PlanarPolygon[][],
  rivals: readonly PlanarPolygon[],
  margin: number,
): Polygon[] {
  const { extent } = subject;
  const shrunk = (polygons: readonly PlanarPolygon[]) => offset(polygons, -margin);
  let kept = cutToWorld(shrunk([subject]), extent);
  for (const polygons of enclosing) kept = intersection(kept, shrunk(laidOver(extent, polygons)));
  return difference(kept, offset(laidOver(extent, rivals), margin));
}
