import type { Position } from '../location.js';
import { type Extent, someTurn } from './boxes.js';
import { LEAST_RADIUS, metresPerDegreeEast, metresPerDegreeNorth, RADIANS } from './geodesy.js';
import type { PlanarPolygon } from './planar-polygon.js';

/** Encloses everything within `radius` metres of `at`, with up to 1% to spare. */
export function extentOfDisc({ lat, lon }: Position, radius: number): Extent {
  const arc = radius / LEAST_RADIUS;
  const south = lat - arc / RADIANS;
  const north = lat + arc / RADIANS;
  if (radius > 0 && (south <= -90 || north >= 90)) {
    return { west: -180, south: Math.max(-90, south), east: 180, north: Math.min(90, north) };
  }
  const sideways = Math.asin(Math.min(1, Math.sin(arc) / Math.cos(lat * RADIANS))) / RADIANS;
  return { west: lon - sideways, south, east: lon + sideways, north };
}

/**
 * Whether it is certain that no edge comes within `radius` metres of `at`. This settles nearly every query without
 * drawing its outline. Degrees count as the fewest metres that they have anywhere in the disc's `extent`.
 */
export function isClearOfEdges(polygon: PlanarPolygon, at: Position, radius: number, extent: Extent): boolean {
  const { west, south, east, north } = extent;
  if (east - west >= 360) return false;
  let scaleX = 0;
  let scaleY = 0;
  return !someTurn(extent, polygon.extent, (turn) =>
    polygon.edges.some(west + turn, south, east + turn, north, (ring, i) => {
      if (scaleY === 0) {
        scaleX = metresPerDegreeEast(Math.max(north, -south));
        scaleY = metresPerDegreeNorth(Math.max(0, south, -north));
      }
      const x = (ring[i] - turn - at.lon) * scaleX;
      const y = (ring[i + 1] - at.lat) * scaleY;
      const alongX = (ring[i + 2] - ring[i]) * scaleX;
      const alongY = (ring[i + 3] - ring[i + 1]) * scaleY;
      const nearest = Math.min(1, Math.max(0, -(x * alongX + y * alongY) / (alongX * alongX + alongY * alongY) || 0));
      return (x + nearest * alongX) ** 2 + (y + nearest * alongY) ** 2 <= radius * radius;
    }),
  );
}
