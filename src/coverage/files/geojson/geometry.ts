/** The polygons and points of a GeoJSON geometry (RFC 7946 §3.1). */

import { isObject } from '../../../input/objects.js';
import { expected, InputError, show } from '../../../input/problems.js';
import type { Polygon, Position, Ring } from '../../../location/location.js';
import { isJumbled, nest } from '../ring-nesting.js';

/** About 10 cm. Reprojecting leaves values such as 180.00000000000006. */
const ROUNDING_DEGREES = 1e-6;
/** RFC 7946 advises against nesting collections at all. This keeps the stack safe. */
const MAX_NESTING = 8;
/** WGS 84 under its names; and NAD83 (4269) and ETRS89 (4258), which GIS tools also convert without a shift. */
const WGS_84 = /^(?:(?:.*[:/])?CRS:?84h?|.*EPSG.*[:/#](?:4326|4979|4269|4258)|WGS ?84)$/i;
const LINES = ['linestring', 'multilinestring'];

/** A feature's polygons and points. Lines cover nothing, and are left out. */
export interface FeatureGeometry {
  readonly polygons: Polygon[];
  readonly points: Position[];
}

export function typeOf(object: Record<string, unknown>): string {
  return typeof object.type === 'string' ? object.type.toLowerCase() : '';
}

/** Files from before RFC 7946 may name their coordinate system, on any object. */
export function checkCrs({ crs }: Record<string, unknown>): void {
  if (crs === undefined || crs === null) return;
  const { name, code, href }: Record<string, unknown> = isObject(crs) && isObject(crs.properties) ? crs.properties : {};
  const named = name ?? href ?? (typeof code === 'number' ? `EPSG:${code}` : crs);
  if (typeof named !== 'string' || !WGS_84.test(named)) {
    throw new InputError(`its crs is ${show(named)}; export it in WGS 84 degrees (EPSG:4326)`);
  }
}

export function geometryOf(geometry: unknown): FeatureGeometry {
  const found: FeatureGeometry = { polygons: [], points: [] };
  collect(geometry, found, 0);
  return found;
}

function collect(geometry: unknown, found: FeatureGeometry, depth: number): void {
  if (!isObject(geometry)) throw new InputError(expected('a GeoJSON geometry', geometry));
  checkCrs(geometry);
  const type = typeOf(geometry);
  const { coordinates } = geometry;
  if (type === 'polygon' || type === 'multipolygon') {
    for (const part of type === 'polygon' ? [coordinates] : listIn(coordinates, 'polygons')) {
      const rings = listIn(part, 'rings').map(ringOf);
      // Converters from Esri's formats put all of a feature's parts in one Polygon, and maps draw them all.
      const nested = isJumbled(rings) ? nest(rings.filter(hasThreeCorners), () => true) : [rings];
      for (const polygon of nested.flatMap(polygonOf)) found.polygons.push(polygon);
    }
  } else if (type === 'point' || type === 'multipoint') {
    const numbers = numbersOf(type === 'point' ? [coordinates] : listIn(coordinates, 'positions'));
    for (let i = 0; i < numbers.length; i += 2) found.points.push({ lat: numbers[i + 1], lon: numbers[i] });
  } else if (type === 'geometrycollection') {
    if (depth === MAX_NESTING) throw new InputError(`its geometry is nested more than ${MAX_NESTING} deep`);
    for (const part of listIn(geometry.geometries, 'geometries')) collect(part, found, depth + 1);
  } else if (!LINES.includes(type)) throw new InputError(expected('a geometry type such as Polygon', geometry.type));
}

function listIn(value: unknown, items: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new InputError(expected(`a list of ${items} in its geometry`, value));
}

/** Simplifying a border collapses small islands and holes into lines. Those are dropped. */
export function polygonOf(rings: readonly Ring[]): Polygon[] {
  return rings.length > 0 && hasThreeCorners(rings[0])
    ? [{ kind: 'Polygon', rings: rings.filter(hasThreeCorners) }]
    : [];
}

function ringOf(value: unknown): Ring {
  return closed(numbersOf(listIn(value, 'positions')));
}

function numbersOf(positions: readonly unknown[]): Float64Array {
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
  return onTheGlobe(numbers);
}

/** The ring with its first position repeated at the end, unless it is there already. */
export function closed(numbers: Float64Array): Ring {
  if (numbers[0] === numbers.at(-2) && numbers[1] === numbers.at(-1)) return numbers;
  const ring = new Float64Array(numbers.length + 2);
  ring.set(numbers);
  return ring.copyWithin(numbers.length, 0, 2);
}

/**
 * Takes longitudes and latitudes in turn, and clamps rounding errors in place. Throws an InputError if out of range.
 */
export function onTheGlobe(numbers: Float64Array): Float64Array {
  for (let i = 0; i < numbers.length; i += 2) {
    const lon = numbers[i];
    const lat = numbers[i + 1];
    if (Math.abs(lon) <= 180 && Math.abs(lat) <= 90) continue;
    if (!(Math.abs(lon) <= 180 + ROUNDING_DEGREES && Math.abs(lat) <= 90 + ROUNDING_DEGREES))
      throw offTheGlobe(lon, lat);
    numbers[i] = Math.min(Math.max(lon, -180), 180);
    numbers[i + 1] = Math.min(Math.max(lat, -90), 90);
  }
  return numbers;
}

function offTheGlobe(x: number, y: number): InputError {
  const position = `the position [${x}, ${y}]`;
  if (Math.abs(x) <= 90 && Math.abs(y) <= 180) {
    return new InputError(
      `${position} looks swapped: a latitude of ${y} cannot be, and the order is longitude, then latitude`,
    );
  }
  if (Math.abs(x) <= 360 && Math.abs(y) <= 90) return new InputError(`${position} has a longitude outside -180 to 180`);
  return new InputError(`${position} looks projected; export the file in WGS 84 degrees (EPSG:4326)`);
}

function hasThreeCorners(ring: Ring): boolean {
  const differ = (i: number, j: number) => ring[i] !== ring[j] || ring[i + 1] !== ring[j + 1];
  let second = 0;
  for (let i = 2; i < ring.length; i += 2) {
    if (!differ(i, 0)) continue;
    if (second === 0) second = i;
    else if (differ(i, second)) return true;
  }
  return false;
}
