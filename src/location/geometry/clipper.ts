/**
 * Union, intersection, difference and offset of polygons, by Clipper2. The work has no bound, so it belongs in a
 * worker thread.
 *
 * Polygons lie in the plane of longitude and latitude: `flatPolygonsOf` brings a region there. They may wind either way
 * and overlap each other, but must not cross themselves. Corners are rounded to nine decimals, about 0.1 mm.
 *
 * @example const gaps = difference(flatPolygonsOf(state), counties.flatMap(flatPolygonsOf));
 */
import {
  Clipper64,
  ClipperOffset,
  ClipType,
  EndType,
  FillRule,
  JoinType,
  type Path64,
  type PolyPath64,
  PolyTree64,
} from 'clipper2-ts';
import { finish } from '../../runtime/steps.js';
import type { Polygon, Ring } from '../location.js';
import { summarizeRing } from './planar-polygon.js';

/** Clipper2 works in whole numbers. */
const UNITS_PER_DEGREE = 1e9;
/** On the globe an edge is read as taking the short way round, so a wider one gets corners between its ends. */
const MAX_EDGE_WIDTH = 90 * UNITS_PER_DEGREE;

/** A `Polygon` or a `PlanarPolygon`. */
export type FlatPolygon = Pick<Polygon, 'rings'>;

export function union(polygons: readonly FlatPolygon[]): Polygon[] {
  return combine(ClipType.Union, polygons, []);
}

/** What lies in any of `a` and in any of `b`. */
export function intersection(a: readonly FlatPolygon[], b: readonly FlatPolygon[]): Polygon[] {
  return combine(ClipType.Intersection, a, b);
}

/** What lies in any of `a` and in none of `b`. */
export function difference(a: readonly FlatPolygon[], b: readonly FlatPolygon[]): Polygon[] {
  return combine(ClipType.Difference, a, b);
}

/**
 * Moves every edge outward, or inward if `degrees` is negative. A corner moves up to twice as far, and a line or a point
 * grows into an area. Each polygon is taken by itself, so neighbours that are to shrink as one need a `union` first.
 */
export function offset(polygons: readonly FlatPolygon[], degrees: number): Polygon[] {
  return polygons.flatMap((polygon) => {
    const [x, y] = polygon.rings[0].subarray(0, 2).map(unitsOf);
    const offsetter = new ClipperOffset();
    offsetter.addPaths(pathsOf(polygon, x, y), JoinType.Miter, EndType.Polygon);
    const tree = new PolyTree64();
    offsetter.execute(degrees * UNITS_PER_DEGREE, tree);
    return polygonsIn(tree, x, y);
  });
}

function combine(operation: ClipType, subjects: readonly FlatPolygon[], others: readonly FlatPolygon[]): Polygon[] {
  if (subjects.length === 0) return [];
  const [x, y] = subjects[0].rings[0].subarray(0, 2).map(unitsOf);
  const clipper = new Clipper64();
  clipper.preserveCollinear = false;
  clipper.addSubject(subjects.flatMap((polygon) => pathsOf(polygon, x, y)));
  clipper.addClip(others.flatMap((polygon) => pathsOf(polygon, x, y)));
  const tree = new PolyTree64();
  if (!clipper.execute(operation, FillRule.Positive, tree)) throw new Error('the clipper failed');
  return polygonsIn(tree, x, y);
}

function unitsOf(degrees: number): number {
  return Math.round(degrees * UNITS_PER_DEGREE);
}

/**
 * The outline anticlockwise and the holes clockwise. Clipper2 multiplies coordinates in floating point, so they are
 * counted from a nearby origin.
 */
function pathsOf({ rings }: FlatPolygon, originX: number, originY: number): Path64[] {
  return rings.map((ring, number) => {
    const path: Path64 = [];
    for (let i = 0; i < ring.length; i += 2) {
      path.push({ x: unitsOf(ring[i]) - originX, y: unitsOf(ring[i + 1]) - originY });
    }
    const isAnticlockwise = finish(summarizeRing(ring)).signedArea >= 0;
    return isAnticlockwise === (number === 0) ? path : path.reverse();
  });
}

/** The children of the tree, or of a hole, are outlines. Their children are holes. */
function polygonsIn(parent: PolyPath64, originX: number, originY: number): Polygon[] {
  return childrenOf(parent).flatMap((outline): Polygon[] => {
    const holes = childrenOf(outline);
    const rings = [outline, ...holes].map(({ polygon }) => ringOf(polygon ?? [], originX, originY));
    return [{ kind: 'Polygon', rings }, ...holes.flatMap((hole) => polygonsIn(hole, originX, originY))];
  });
}

function childrenOf(parent: PolyPath64): PolyPath64[] {
  return Array.from({ length: parent.count }, (_, i) => parent.child(i));
}

function ringOf(path: Path64, originX: number, originY: number): Ring {
  const degrees: number[] = [];
  for (const [i, from] of path.entries()) {
    const to = path[(i + 1) % path.length];
    const steps = Math.ceil(Math.abs(to.x - from.x) / MAX_EDGE_WIDTH) || 1;
    for (let step = 0; step < steps; step++) {
      const x = originX + from.x + Math.round(((to.x - from.x) * step) / steps);
      const y = originY + from.y + Math.round(((to.y - from.y) * step) / steps);
      degrees.push(x / UNITS_PER_DEGREE, y / UNITS_PER_DEGREE);
    }
  }
  degrees.push(degrees[0], degrees[1]);
  return Float64Array.from(degrees);
}
