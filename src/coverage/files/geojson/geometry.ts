/** The polygons and points of a GeoJSON geometry (RFC 7946 §3.1). */

import { isObject } from '../../../input/objects.js';
import { expected, InputError } from '../../../input/problems.js';
import type { Polygon, Position } from '../../../location/location.js';
import { polygonsOfOutline, positionsOf } from '../geometry/polygons.js';
import { type CrsScope, DEFAULT_SCOPE, scopeWithin } from './crs.js';

/** RFC 7946 advises against nesting collections at all. This keeps the stack safe. */
const MAX_NESTING = 8;
const LINES = ['linestring', 'multilinestring'];

/** A feature's polygons and points. Lines cover nothing, and are left out. */
export interface FeatureGeometry {
  readonly polygons: Polygon[];
  readonly points: Position[];
}

export function typeOf(object: Record<string, unknown>): string {
  return typeof object.type === 'string' ? object.type.toLowerCase() : '';
}

/** For a file that only serves as an area. Throws an InputError unless the object is in plain degrees. */
export function checkCrs(object: Record<string, unknown>): void {
  scopeWithin(object, DEFAULT_SCOPE);
}

export function geometryOf(geometry: unknown, scope = DEFAULT_SCOPE): FeatureGeometry {
  const found: FeatureGeometry = { polygons: [], points: [] };
  collect(geometry, scope, found, 0);
  return found;
}

function collect(geometry: unknown, outer: CrsScope, found: FeatureGeometry, depth: number): void {
  if (!isObject(geometry)) throw new InputError(expected('a GeoJSON geometry', geometry));
  const scope = scopeWithin(geometry, outer);
  const type = typeOf(geometry);
  const { coordinates } = geometry;
  if (type === 'polygon' || type === 'multipolygon') {
    for (const part of type === 'polygon' ? [coordinates] : listIn(coordinates, 'polygons')) {
      const rings = listIn(part, 'rings').map((ring) => numbersOf(listIn(ring, 'positions')));
      for (const polygon of polygonsOfOutline(rings, scope.reprojection)) found.polygons.push(polygon);
    }
  } else if (type === 'point' || type === 'multipoint') {
    const numbers = numbersOf(type === 'point' ? [coordinates] : listIn(coordinates, 'positions'));
    for (const point of positionsOf(numbers, scope.reprojection)) found.points.push(point);
  } else if (type === 'geometrycollection') {
    if (depth === MAX_NESTING) throw new InputError(`its geometry is nested more than ${MAX_NESTING} deep`);
    for (const part of listIn(geometry.geometries, 'geometries')) collect(part, scope, found, depth + 1);
  } else if (!LINES.includes(type)) throw new InputError(expected('a geometry type such as Polygon', geometry.type));
}

export function listIn(value: unknown, items: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new InputError(expected(`a list of ${items} in its geometry`, value));
}

/** The positions' x and y in turn. */
export function numbersOf(positions: readonly unknown[]): Float64Array {
  const numbers = new Float64Array(2 * positions.length);
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i];
    if (!Array.isArray(position) || typeof position[0] !== 'number' || typeof position[1] !== 'number') {
      const odd: unknown = Array.isArray(position) ? position[typeof position[0] === 'number' ? 1 : 0] : position;
      throw new InputError(expected('[longitude, latitude] as two numbers at each position of its geometry', odd));
    }
    numbers[2 * i] = position[0];
    numbers[2 * i + 1] = position[1];
  }
  return numbers;
}
