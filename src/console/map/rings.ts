/** From the polygons of a reply to Leaflet's. */
import type { LatLngTuple } from 'leaflet';
import type { Polygons } from '../api-types.js';

/** Keeps even an edge across a continent within a kilometre of its course. */
const MAX_PIECES = 64;

/** An edge is straight in latitude and longitude, which on this projection is a curve, so a long one is cut up. */
export function latLngsOf(ring: readonly number[], unit: number, turn = 0): LatLngTuple[] {
  const positions: LatLngTuple[] = [];
  for (let i = 0; i < ring.length; i += 2) {
    const next = (i + 2) % ring.length;
    const [dx, dy] = [ring[next] - ring[i], ring[next + 1] - ring[i + 1]];
    const bulge = (Math.min(Math.abs(dx), Math.abs(dy)) * Math.abs(dy) * unit * Math.PI) / 180;
    const pieces = Math.min(MAX_PIECES, Math.floor(Math.sqrt(bulge)) + 1);
    for (let piece = 0; piece < pieces; piece++) {
      positions.push([(ring[i + 1] + (dy * piece) / pieces) * unit, (ring[i] + (dx * piece) / pieces) * unit + turn]);
    }
  }
  return positions;
}

/** `x` and `y` are in the polygons' units. */
export function holds(polygons: Polygons, x: number, y: number): boolean {
  return polygons.some((rings) => {
    let inside = false;
    for (const ring of rings) {
      for (let i = 0, j = ring.length - 2; i < ring.length; j = i, i += 2) {
        if (ring[i + 1] > y === ring[j + 1] > y) continue;
        if (x < ring[i] + ((ring[j] - ring[i]) * (y - ring[i + 1])) / (ring[j + 1] - ring[i + 1])) inside = !inside;
      }
    }
    return inside;
  });
}

/** The whole turns of the globe, in degrees, that bring a longitude nearest to another. */
export function turnToward(lon: number, target: number): number {
  return 360 * Math.round((target - lon) / 360);
}
