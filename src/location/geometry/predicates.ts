/** How two figures lie to each other, wherever on the globe. */

import type { Ring } from '../location.js';
import { type Extent, someTurn } from './boxes.js';
import type { PlanarPolygon } from './planar-polygon.js';
import { depthsAround } from './sectors.js';
import { cross, passes, sideOf, touch } from './segments.js';

/** A query may look at this many edges of a figure, and at each of them a few times more, before it counts as touching. */
const QUERY_LOOKS = 100_000;
const QUERY_LOOKS_PER_EDGE = 8;
/** Neighbours need a ray from every vertex that they share, and this is not asked while a caller waits. */
const OVERLAP_LOOKS = 1_000_000;
const OVERLAP_LOOKS_PER_EDGE = 300;

/** Whether all of `query` is inside `figure` and off its edges. */
export function contains(figure: PlanarPolygon, query: PlanarPolygon): boolean {
  return someTurn(query.extent, figure.extent, (turn) => {
    const moved = query.moved(turn);
    return (
      placeOfRing(figure, moved.rings[0]) === 'inside' &&
      !edgesTouch(figure, moved) &&
      figure.rings.every((ring) => placeOfRing(moved, ring) === 'outside')
    );
  });
}

/** Whether the two have any point in common. */
export function touches(figure: PlanarPolygon, query: PlanarPolygon): boolean {
  return someTurn(query.extent, figure.extent, (turn) => {
    const moved = query.moved(turn);
    return (
      placeOfRing(figure, moved.rings[0]) !== 'outside' ||
      placeOfRing(moved, figure.rings[0]) !== 'outside' ||
      edgesTouch(figure, moved)
    );
  });
}

/** Whether their insides share ground. */
export function overlap(a: PlanarPolygon, b: PlanarPolygon): boolean {
  // Moving east repeats the sum that unrolled the other figure, so shared vertices stay equal.
  const [western, eastern] = a.extent.west <= b.extent.west ? [a, b] : [b, a];
  return someTurn(western.extent, eastern.extent, (turn) => overlapInPlane(western.moved(turn), eastern));
}

function overlapInPlane(a: PlanarPolygon, b: PlanarPolygon): boolean {
  const looked = () => a.edges.looked + b.edges.looked;
  const limit = looked() + OVERLAP_LOOKS + OVERLAP_LOOKS_PER_EDGE * (a.edges.count + b.edges.count);
  const hasRingIn = (one: PlanarPolygon, other: PlanarPolygon) =>
    one.rings.some((ring) => looked() > limit || startsInside(other, ring));
  if (hasRingIn(a, b) || hasRingIn(b, a)) return true;

  const shareSector = (x: number, y: number) =>
    depthsAround([a, b], x, y).some(([inA, inB]) => inA !== 0 && inB !== 0) || looked() > limit;
  const meetInside = (one: Ring, i: number, other: Ring, j: number) => {
    if (passes(one, i, other[j], other[j + 1]) && shareSector(other[j], other[j + 1])) return true;
    const sameStart = one[i] === other[j] && one[i + 1] === other[j + 1];
    return (
      (!sameStart && passes(other, j, one[i], one[i + 1]) && shareSector(one[i], one[i + 1])) || cross(one, i, other, j)
    );
  };
  const { west, south, east, north } = b.extent;
  return a.edges.some(
    west,
    south,
    east,
    north,
    (one, i) => looked() > limit || b.edges.someNear(one, i, (other, j) => meetInside(one, i, other, j)),
  );
}

/** The first vertex may be the tip of a spike without width that ends on an edge, so the next two are asked too. */
function startsInside(figure: PlanarPolygon, ring: Ring): boolean {
  return [0, 2, 4].some((i) => figure.placeInPlane(ring[i], ring[i + 1]) === 'inside');
}

function edgesTouch({ edges, extent }: PlanarPolygon, query: PlanarPolygon): boolean {
  const limit = edges.looked + QUERY_LOOKS + QUERY_LOOKS_PER_EDGE * edges.count;
  return query.edges.some(extent.west, extent.south, extent.east, extent.north, (one, i) => {
    if (passesBy(one, i, extent)) return false;
    return edges.looked > limit || edges.someNear(one, i, (other, j) => touch(one, i, other, j));
  });
}

/** The box of a long slanting edge holds much that the edge comes nowhere near. Two corners tell. */
function passesBy(ring: Ring, i: number, { west, south, east, north }: Extent): boolean {
  const rises = ring[i + 2] > ring[i] === ring[i + 3] > ring[i + 1];
  return sideOf(ring, i, west, rises ? north : south) * sideOf(ring, i, east, rises ? south : north) > 0;
}

/** A ring that touches no edge lies wholly where its first vertex does. */
function placeOfRing(figure: PlanarPolygon, ring: Ring) {
  return figure.placeInPlane(ring[0], ring[1]);
}
