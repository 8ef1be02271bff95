/** Finds the position to show an operator when a polygon crosses itself or overlaps another. */
import { someTurn } from './geometry/boxes.js';
import { extentOfDisc, isClearOfEdges } from './geometry/disc.js';
import { metresPerDegreeEast, metresPerDegreeNorth, wrapLongitude } from './geometry/geodesy.js';
import type { PlanarPolygon } from './geometry/planar-polygon.js';
import { overlap } from './geometry/predicates.js';
import { cross } from './geometry/segments.js';
import type { Position, Ring } from './location.js';

/** Probes along an outline lie this many widths apart, so only an overlap that is also short can fall between them. */
const PROBE_SPACING = 2;
/** A probe lies a little deeper than the clearance that it needs, so that a ragged edge does not touch it. */
const PROBE_DEPTH = 0.6;
/** Bounds the work on an edge across a continent. */
const MAX_PROBES_PER_EDGE = 4096;
/** Bounds the edges looked at. As in `selfIntersects`, real borders take about 20 looks for each edge. */
const LOOKS_PER_EDGE = 1000;

/** Where two edges cross. Undefined if rings only cross at their vertices, or it takes too much work to tell. */
export function crossingIn({ rings, edges }: PlanarPolygon): Position | undefined {
  const limit = edges.looked + LOOKS_PER_EDGE * edges.count;
  let found: Position | undefined;
  for (const ring of rings) {
    for (let i = 0; i < ring.length - 2 && !found && edges.looked < limit; i += 2) {
      edges.someNear(ring, i, (other, j) => {
        if (cross(ring, i, other, j)) found = crossingPoint(ring, i, other, j);
        return found !== undefined;
      });
    }
  }
  return found;
}

function crossingPoint(a: Ring, i: number, b: Ring, j: number): Position {
  const offset = (k: number) => (b[j + 2] - b[j]) * (a[k + 1] - b[j + 1]) - (b[j + 3] - b[j + 1]) * (a[k] - b[j]);
  const part = offset(i) / (offset(i) - offset(i + 2)) || 0;
  return { lat: a[i + 1] + (a[i + 3] - a[i + 1]) * part, lon: wrapLongitude(a[i] + (a[i + 2] - a[i]) * part) };
}

/** A position inside both polygons, where their overlap is about `width` metres wide or more. */
export function pointInOverlap(a: PlanarPolygon, b: PlanarPolygon, width: number): Position | undefined {
  if (!overlap(a, b)) return undefined;
  // Their overlap is bounded by edges of either polygon, so probing just inside those edges finds it.
  return probeAlong(a, b, width) ?? probeAlong(b, a, width);
}

function probeAlong(polygon: PlanarPolygon, other: PlanarPolygon, width: number): Position | undefined {
  const clearance = (1 - PROBE_DEPTH) * width;
  const isWellInside = (candidate: PlanarPolygon, at: Position) =>
    candidate.place(at) === 'inside' && isClearOfEdges(candidate, at, clearance, extentOfDisc(at, clearance));
  const { west, south, east, north } = other.extent;
  let found: Position | undefined;
  let unprobed = Infinity;
  const probe = (ring: Ring, i: number, number: number) => {
    const [scaleX, scaleY] = [metresPerDegreeEast(ring[i + 1]), metresPerDegreeNorth(ring[i + 1])];
    const [alongX, alongY] = [ring[i + 2] - ring[i], ring[i + 3] - ring[i + 1]];
    const length = Math.hypot(alongX * scaleX, alongY * scaleY);
    unprobed += length;
    if (length === 0 || unprobed < PROBE_SPACING * width) return false;
    unprobed = 0;
    const inward = (polygon.windings[number] * PROBE_DEPTH * width) / length;
    const probes = Math.min(MAX_PROBES_PER_EDGE, Math.ceil(length / (PROBE_SPACING * width)));
    for (let k = 0.5; k < probes && !found; k++) {
      const at = {
        lat: ring[i + 1] + (alongY * k) / probes + (inward * alongX * scaleX) / scaleY,
        lon: wrapLongitude(ring[i] + (alongX * k) / probes - (inward * alongY * scaleY) / scaleX),
      };
      if (isWellInside(other, at) && isWellInside(polygon, at)) found = at;
    }
    return found !== undefined;
  };
  someTurn(other.extent, polygon.extent, (turn) => polygon.edges.some(west + turn, south, east + turn, north, probe));
  return found;
}
