/**
 * Exact tests of what the clipper made. Unlike the predicates used for queries, they give up on a large polygon only
 * under a budget, which the worker thread has not.
 */
import { someTurn } from '../../location/geometry/boxes.js';
import type { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import { touch } from '../../location/geometry/segments.js';
import { isOverBudget } from '../../location/work.js';

export function liesWithin(piece: PlanarPolygon, polygon: PlanarPolygon): boolean {
  return someTurn(polygon.extent, piece.extent, (turn) => {
    const moved = movedBy(polygon, turn);
    return (
      placeOfStart(piece, moved) === 'inside' &&
      moved.rings.every((ring) => piece.placeInPlane(ring[0], ring[1]) === 'outside') &&
      !edgesTouch(piece, moved)
    );
  });
}

export function liesApart(piece: PlanarPolygon, polygon: PlanarPolygon): boolean {
  return !someTurn(polygon.extent, piece.extent, (turn) => {
    const moved = movedBy(polygon, turn);
    return (
      placeOfStart(piece, moved) !== 'outside' || placeOfStart(moved, piece) !== 'outside' || edgesTouch(piece, moved)
    );
  });
}

/** Whether a vertex of `source` lies inside `other` and off its edges. */
export function hasVertexIn(source: PlanarPolygon, other: PlanarPolygon): boolean {
  // Moving east repeats the sum that unrolled the other polygon, so shared vertices stay equal.
  return someTurn(source.extent, other.extent, (turn) => {
    const [{ rings }, polygon] = turn > 0 ? [movedBy(source, turn), other] : [source, movedBy(other, -turn)];
    const isInside = (x: number, y: number) => isOverBudget() || polygon.placeInPlane(x, y) === 'inside';
    return rings.some((ring) => ring.some((x, i) => i % 2 === 0 && isInside(x, ring[i + 1])));
  });
}

/** A polygon across the 180th meridian is tested against many pieces, and is to be moved and indexed only once. */
const movedCopies = new WeakMap<PlanarPolygon, Map<number, PlanarPolygon>>();

function movedBy(polygon: PlanarPolygon, turn: number): PlanarPolygon {
  if (turn === 0) return polygon;
  const known = movedCopies.get(polygon) ?? new Map<number, PlanarPolygon>();
  const moved = known.get(turn) ?? polygon.moved(turn);
  movedCopies.set(polygon, known.set(turn, moved));
  return moved;
}

function placeOfStart({ rings: [outline] }: PlanarPolygon, other: PlanarPolygon) {
  return other.placeInPlane(outline[0], outline[1]);
}

function edgesTouch(a: PlanarPolygon, b: PlanarPolygon): boolean {
  const [few, many] = a.edges.count < b.edges.count ? [a, b] : [b, a];
  const { west, south, east, north } = many.extent;
  return few.edges.some(
    west,
    south,
    east,
    north,
    (ring, i) => isOverBudget() || many.edges.someNear(ring, i, (other, j) => touch(ring, i, other, j)),
  );
}
