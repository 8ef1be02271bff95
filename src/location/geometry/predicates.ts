/**
 * Whether two polygons contain, touch or overlap each other, anywhere on the globe. Work is bounded in "looks", the
 * edges examined; past that bound, or the caller's budget, they count as touching or overlapping.
 */

import type { Ring } from '../location.js';
import { isOverBudget } from '../work.js';
import { type Extent, someTurn } from './boxes.js';
import type { PlanarPolygon } from './planar-polygon.js';
import { depthsAround } from './sectors.js';
import { cross, passes, sideOf, touch } from './segments.js';

/**
 * A query may look at this many edges of a polygon, and at each of them a few times more, before it counts as touching.
 */
const QUERY_LOOKS = 100_000;
const QUERY_LOOKS_PER_EDGE = 8;
/** Neighbours need a ray from every vertex that they share, and no caller waits for an overlap test. */
const OVERLAP_LOOKS = 1_000_000;
const OVERLAP_LOOKS_PER_EDGE = 300;

/** Whether all of `query` is inside `polygon` and off its edges. */
export function contains(polygon: PlanarPolygon, query: PlanarPolygon): boolean {
  return someTurn(query.extent, polygon.extent, (turn) => {
    const moved = query.moved(turn);
    return (
      placeOfRing(polygon, moved.rings[0]) === 'inside' &&
      !edgesTouch(polygon, moved) &&
      polygon.rings.every((ring) => !isOverBudget() && placeOfRing(moved, ring) === 'outside')
    );
  });
}

/** Whether the two have any point in common. */
export function touches(polygon: PlanarPolygon, query: PlanarPolygon): boolean {
  return someTurn(query.extent, polygon.extent, (turn) => {
    const moved = query.moved(turn);
    return (
      placeOfRing(polygon, moved.rings[0]) !== 'outside' ||
      placeOfRing(moved, polygon.rings[0]) !== 'outside' ||
      edgesTouch(polygon, moved)
    );
  });
}

/** Whether their interiors share any area. */
export function overlap(a: PlanarPolygon, b: PlanarPolygon): boolean {
  // Moving east repeats the sum that unrolled the other polygon, so shared vertices stay equal.
  const [western, eastern] = a.extent.west <= b.extent.west ? [a, b] : [b, a];
  return someTurn(western.extent, eastern.extent, (turn) => overlapInPlane(western.moved(turn), eastern));
}

function overlapInPlane(a: PlanarPolygon, b: PlanarPolygon): boolean {
  const looked = () => a.edges.looked + b.edges.looked;
  const limit = looked() + OVERLAP_LOOKS + OVERLAP_LOOKS_PER_EDGE * (a.edges.count + b.edges.count);
  const isSpent = () => looked() > limit || isOverBudget();
  const hasRingIn = (owner: PlanarPolygon, other: PlanarPolygon) =>
    owner.rings.some((ring) => isSpent() || startsInside(other, ring));
  if (hasRingIn(a, b) || hasRingIn(b, a)) return true;

  const shareSector = (x: number, y: number) =>
    depthsAround([a, b], x, y).some(([inA, inB]) => inA !== 0 && inB !== 0) || isSpent();
  const meetInside = (edgeRing: Ring, i: number, other: Ring, j: number) => {
    if (passes(edgeRing, i, other[j], other[j + 1]) && shareSector(other[j], other[j + 1])) return true;
    const sameStart = edgeRing[i] === other[j] && edgeRing[i + 1] === other[j + 1];
    return (
      (!sameStart && passes(other, j, edgeRing[i], edgeRing[i + 1]) && shareSector(edgeRing[i], edgeRing[i + 1])) ||
      cross(edgeRing, i, other, j)
    );
  };
  const { west, south, east, north } = b.extent;
  return a.edges.some(
    west,
    south,
    east,
    north,
    (edgeRing, i) => isSpent() || b.edges.someNear(edgeRing, i, (other, j) => meetInside(edgeRing, i, other, j)),
  );
}

/** The first vertex may be the tip of a spike without width that ends on an edge, so the next two are asked too. */
function startsInside(polygon: PlanarPolygon, ring: Ring): boolean {
  return [0, 2, 4].some((i) => polygon.placeInPlane(ring[i], ring[i + 1]) === 'inside');
}

function edgesTouch({ edges, extent }: PlanarPolygon, query: PlanarPolygon): boolean {
  const limit = edges.looked + QUERY_LOOKS + QUERY_LOOKS_PER_EDGE * edges.count;
  return query.edges.some(extent.west, extent.south, extent.east, extent.north, (edgeRing, i) => {
    if (passesBy(edgeRing, i, extent)) return false;
    if (edges.looked > limit || isOverBudget()) return true;
    return edges.someNear(edgeRing, i, (other, j) => touch(edgeRing, i, other, j));
  });
}

/** Whether the edge's line misses the extent, as that of a long slanting edge may although their boxes meet. */
function passesBy(ring: Ring, i: number, { west, south, east, north }: Extent): boolean {
  const rises = ring[i + 2] > ring[i] === ring[i + 3] > ring[i + 1];
  return sideOf(ring, i, west, rises ? north : south) * sideOf(ring, i, east, rises ? south : north) > 0;
}

/** A ring that touches no edge lies wholly where its first vertex does. */
function placeOfRing(polygon: PlanarPolygon, ring: Ring) {
  return polygon.placeInPlane(ring[0], ring[1]);
}
