import { eastwardCrossing, type PlanarPolygon } from './planar-polygon.js';
import { side, sideOf } from './segments.js';

/** A piece of an edge from the point in question to (x, y). Passing it anticlockwise changes a polygon's depth. */
interface Spoke {
  readonly x: number;
  readonly y: number;
  readonly polygonNumber: number;
  readonly change: number;
}

/**
 * Edges that meet at a point cut its surroundings into sectors. This tells for each sector how many times each polygon
 * covers it: 1 inside and 0 outside, and anything else only where rings cross. So it tells touching from crossing.
 */
export function depthsAround(polygons: readonly PlanarPolygon[], x: number, y: number): number[][] {
  const spokes: Spoke[] = [];
  // The depths just north of due east, which is where the walk round the point starts.
  const depths = polygons.map(({ edges, windings }, polygonNumber) => {
    let depth = 0;
    edges.some(x, y, Infinity, y, (ring, i, number) => {
      const change = windings[number];
      depth += change * eastwardCrossing(ring, i, x, y);
      if ((ring[i] <= x || ring[i + 2] <= x) && sideOf(ring, i, x, y) === 0) {
        if (ring[i] !== x || ring[i + 1] !== y)
          spokes.push({ x: ring[i], y: ring[i + 1], polygonNumber, change: -change });
        if (ring[i + 2] !== x || ring[i + 3] !== y)
          spokes.push({ x: ring[i + 2], y: ring[i + 3], polygonNumber, change });
      }
      return false;
    });
    return depth;
  });

  const half = (spoke: Spoke) => (spoke.y > y || (spoke.y === y && spoke.x < x) ? 0 : 1);
  const byAngle = (a: Spoke, b: Spoke) => half(a) - half(b) || side(x, y, b.x, b.y, a.x, a.y);
  spokes.sort(byAngle);

  const sectors = [[...depths]];
  for (let i = 0; i < spokes.length - 1; i++) {
    depths[spokes[i].polygonNumber] += spokes[i].change;
    if (byAngle(spokes[i], spokes[i + 1]) !== 0) sectors.push([...depths]);
  }
  return sectors;
}
