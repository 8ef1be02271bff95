/** The centre, bounding boxes and sample points of any shape. */
import type { Steps } from '../runtime/steps.js';
import { unroll } from './geometry/antimeridian.js';
import { split } from './geometry/boxes.js';
import { middleOf } from './geometry/interior-points.js';
import type { Box, Point, Polygon, Position, Shape } from './location.js';
import { queryShapeOf, samplesOfShape } from './shapes/query-shape.js';

export { destination, distance } from './geometry/geodesy.js';

/** For an arc band the middle of its band, and for a polygon a point inside it. */
export function centreOf(shape: Shape): Position {
  return queryShapeOf(shape).centre;
}

/** As `centreOf`, for a polygon of very many points. */
export function* centreInSteps(shape: Polygon): Steps<Position> {
  const polygon = yield* unroll(shape.rings);
  if (!polygon) return centreOf(shape);
  yield* polygon.edges.prepare();
  return middleOf(polygon);
}

/** One box around the shape, or two if it crosses the 180th meridian. A round shape gets its enclosing circle's. */
export function boxesOf(shape: Shape): Box[] {
  return split(queryShapeOf(shape).extent);
}

/** Points spread evenly over the shape, each standing for the same area. A shape without area gives its centre. */
export function samplesOf(shape: Shape): Point[] {
  return [...samplesOfShape(shape)];
}

/** To six decimals, or 11 cm: as many digits as a real caller has. */
export function rounded({ lat, lon }: Position): Position {
  return { lat: Math.round(lat * 1e6) / 1e6, lon: Math.round(lon * 1e6) / 1e6 };
}
