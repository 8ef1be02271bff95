import { destination, distance, RADIANS, wrapLongitude } from '../../location/geometry/geodesy.js';
import type { Position, Ring } from '../../location/location.js';
import { rounded } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import { isPolygon } from '../../location/shapes/round-shapes.js';
import type { Steps } from '../../runtime/steps.js';

/** Past the slivers that lie between neighbours which were drawn apart, and well within the smallest town. */
const STEP_ASIDE_METRES = 50;
/** So that the shortest ring, such as the hole for a small city, still gets some. */
const MIN_PER_RING = 4;
/** Bounds the work on a border that winds like a river. */
const MAX_PER_RING = 2000;

/**
 * Positions beside the outline and the holes of a boundary, about `spacing` metres apart: where its neighbours are.
 * They lie on both sides, since a ring may wind either way.
 */
export function* besideBorder({ shapes }: Region, spacing: number): Steps<Position[]> {
  const positions: Position[] = [];
  for (const ring of shapes.filter(isPolygon).flatMap(({ rings }) => rings)) {
    positions.push(...(yield* besideRing(ring, spacing)));
  }
  return positions;
}

function* besideRing(ring: Ring, spacing: number): Steps<Position[]> {
  const corners = Array.from({ length: ring.length / 2 }, (_, i) => ({ lon: ring[2 * i], lat: ring[2 * i + 1] }));
  const lengths: number[] = [];
  for (let i = 1; i < corners.length; i++) {
    lengths.push(distance(corners[i - 1], corners[i]));
    yield;
  }
  const total = lengths.reduce((sum, length) => sum + length, 0);
  const stride = total / Math.min(MAX_PER_RING, Math.max(MIN_PER_RING, Math.ceil(total / spacing)));
  const positions: Position[] = [];
  let ahead = stride / 2;
  for (const [i, length] of lengths.entries()) {
    const from = corners[i];
    const [north, east] = [corners[i + 1].lat - from.lat, wrapLongitude(corners[i + 1].lon - from.lon)];
    for (; ahead < length; ahead += stride) {
      const on = { lat: from.lat + (north * ahead) / length, lon: wrapLongitude(from.lon + (east * ahead) / length) };
      const bearing = Math.atan2(east * Math.cos(on.lat * RADIANS), north) / RADIANS;
      for (const turn of [90, -90]) positions.push(rounded(destination(on, bearing + turn, STEP_ASIDE_METRES)));
    }
    ahead -= length;
    yield;
  }
  return positions;
}
