/**
 * Moves a polygon's edges by millimetres before it is clipped. The clipper rounds the points where edges cross, which
 * could put area on the wrong side of a border; and shared borders, on which it fails most, no longer coincide.
 */
import type { Pair, Polygon } from 'polygon-clipping';
import type { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import type { Ring } from '../../location/location.js';

/**
 * In degrees, about 7 mm: far more than any rounding, and no multiple of the grids on which files have their points.
 */
export const MARGIN = 6.4e-8;
/** The cosine of the sharpest turn whose edges may simply be moved until they meet. */
const MITRE_LIMIT_COS = -0.5;

export function grown(polygon: PlanarPolygon): Polygon {
  return polygon.rings.map((ring, number) => shifted(ring, -polygon.windings[number] * MARGIN));
}

export function shrunk(polygon: PlanarPolygon): Polygon {
  return polygon.rings.map((ring, number) => shifted(ring, polygon.windings[number] * MARGIN));
}

/**
 * The ring with every edge moved `left` degrees to its left. Where the ring is thinner than that, the result has loops.
 */
function shifted(ring: Ring, left: number): Pair[] {
  const corners = cornersOf(ring);
  const reach = Math.abs(left);
  if (corners.length < 2) return tinySquareAround(ring[0], ring[1]);
  return corners.flatMap(([x, y], i): Pair[] => {
    const from = directionOf(corners[(i || corners.length) - 1], corners[i]);
    const to = directionOf(corners[i], corners[(i + 1) % corners.length]);
    const cos = from.x * to.x + from.y * to.y;
    const sin = from.x * to.y - from.y * to.x;
    const beside = (direction: Direction, ahead: number): Pair => [
      x - direction.y * left + direction.x * ahead,
      y + direction.x * left + direction.y * ahead,
    ];
    const isWithinTurn = sin * left > 0;
    const shortening = (left * sin) / (1 + cos);
    if (
      cos > MITRE_LIMIT_COS ||
      (isWithinTurn && shortening > 0 && shortening < Math.min(from.length, to.length) / 2)
    ) {
      return [beside(from, -shortening)];
    }
    return isWithinTurn ? [beside(from, 0), beside(to, 0)] : [beside(from, reach), beside(to, -reach)];
  });
}

interface Direction {
  readonly x: number;
  readonly y: number;
  readonly length: number;
}

function directionOf([ax, ay]: Pair, [bx, by]: Pair): Direction {
  const length = Math.hypot(bx - ax, by - ay);
  return { x: (bx - ax) / length, y: (by - ay) / length, length };
}

/** Without the vertices that are so near the previous vertex that their edge has no direction to speak of. */
function cornersOf(ring: Ring): Pair[] {
  const corners: Pair[] = [[ring[0], ring[1]]];
  const isApart = ([ax, ay]: Pair, [bx, by]: Pair) => Math.hypot(bx - ax, by - ay) > MARGIN / 4;
  for (let i = 2; i < ring.length; i += 2) {
    const corner: Pair = [ring[i], ring[i + 1]];
    if (isApart(corner, corners[corners.length - 1])) corners.push(corner);
  }
  while (corners.length > 1 && !isApart(corners[0], corners[corners.length - 1])) corners.pop();
  return corners;
}

function tinySquareAround(x: number, y: number): Pair[] {
  return [
    [x - MARGIN, y - MARGIN],
    [x + MARGIN, y - MARGIN],
    [x + MARGIN, y + MARGIN],
    [x - MARGIN, y + MARGIN],
  ];
}
