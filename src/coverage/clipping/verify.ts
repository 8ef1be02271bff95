/** Exact tests of what the clipper made. Unlike those that a query gets, they never give up on a large figure. */
import { someTurn } from '../../location/geometry/boxes.js';
import type { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import { touch } from '../../location/geometry/segments.js';

export function liesWithin(piece: PlanarPolygon, figure: PlanarPolygon): boolean {
  return someTurn(figure.extent, piece.extent, (turn) => {
    const moved = turned(figure, turn);
    return (
      placeOfStart(piece, moved) === 'inside' &&
      moved.rings.every((ring) => piece.placeInPlane(ring[0], ring[1]) === 'outside') &&
      !edgesTouch(piece, moved)
    );
  });
}

export function liesApart(piece: PlanarPolygon, figure: PlanarPolygon): boolean {
  return !someTurn(figure.extent, piece.extent, (turn) => {
    const moved = turned(figure, turn);
    return (
      placeOfStart(piece, moved) !== 'outside' || placeOfStart(moved, piece) !== 'outside' || edgesTouch(piece, moved)
    );
  });
}

/** Whether a vertex of the one lies inside the other and off its edges. */
export function pokesInto(one: PlanarPolygon, other: PlanarPolygon): boolean {
  // Moving east repeats the sum that unrolled the other figure, so shared vertices stay equal.
  return someTurn(one.extent, other.extent, (turn) => {
    const [{ rings }, figure] = turn > 0 ? [turned(one, turn), other] : [one, turned(other, -turn)];
    return rings.some((ring) => ring.some((x, i) => i % 2 === 0 && figure.placeInPlane(x, ring[i + 1]) === 'inside'));
  });
}

/** A figure across the 180th meridian is tested against many pieces, and is to be moved and indexed only once. */
const turns = new WeakMap<PlanarPolygon, Map<number, PlanarPolygon>>();

function turned(figure: PlanarPolygon, turn: number): PlanarPolygon {
  if (turn === 0) return figure;
  const known = turns.get(figure) ?? new Map<number, PlanarPolygon>();
  const moved = known.get(turn) ?? figure.moved(turn);
  turns.set(figure, known.set(turn, moved));
  return moved;
}

function placeOfStart({ rings: [outline] }: PlanarPolygon, other: PlanarPolygon) {
  return other.placeInPlane(outline[0], outline[1]);
}

function edgesTouch(a: PlanarPolygon, b: PlanarPolygon): boolean {
  const [few, many] = a.edges.count < b.edges.count ? [a, b] : [b, a];
  const { west, south, east, north } = many.extent;
  return few.edges.some(west, south, east, north, (one, i) =>
    many.edges.someNear(one, i, (other, j) => touch(one, i, other, j)),
  );
}
