/** The ground that a GeoJSON geometry covers (RFC 7946 §3.1). */
import type { Polygon, Ring } from '../location/location.js';
import { isObject } from './objects.js';
import { expected, Refusal, show } from './problems.js';

/** About 10 cm. Reprojecting leaves values such as 180.00000000000006. */
const ROUNDING_DEGREES = 1e-6;
/** RFC 7946 advises against nesting collections at all. This keeps the stack safe. */
const MAX_NESTING = 8;
/** WGS 84 under its names; and NAD83 (4269) and ETRS89 (4258), which GIS tools also convert without a shift. */
const WGS_84 = /^(?:(?:.*[:/])?CRS:?84h?|.*EPSG.*[:/#](?:4326|4979|4269|4258)|WGS ?84)$/i;
const WITHOUT_AREA = ['point', 'multipoint', 'linestring', 'multilinestring'];

export function typeOf(object: Record<string, unknown>): string {
  return typeof object.type === 'string' ? object.type.toLowerCase() : '';
}

/** Files from before RFC 7946 may name their coordinate system, on any object. */
export function checkCrs({ crs }: Record<string, unknown>): void {
  if (crs === undefined || crs === null) return;
  const { name, code, href }: Record<string, unknown> = isObject(crs) && isObject(crs.properties) ? crs.properties : {};
  const named = name ?? href ?? (typeof code === 'number' ? `EPSG:${code}` : crs);
  if (typeof named !== 'string' || !WGS_84.test(named)) {
    throw new Refusal(`its crs is ${show(named)}; export it in WGS 84 degrees (EPSG:4326)`);
  }
}

/** At least one polygon. Points and lines beside them cover nothing, and are left out. */
export function polygonsOf(geometry: unknown): Polygon[] {
  const polygons = collect(geometry, 0);
  if (polygons.length > 0) return polygons;
  throw new Refusal(
    'its geometry encloses no area; a region takes a Polygon or MultiPolygon with three corners or more',
  );
}

function collect(geometry: unknown, depth: number): Polygon[] {
  if (!isObject(geometry)) throw new Refusal(expected('a GeoJSON geometry', geometry));
  checkCrs(geometry);
  const type = typeOf(geometry);
  if (type === 'polygon') return polygonOf(geometry.coordinates);
  if (type === 'multipolygon') return listIn(geometry.coordinates, 'polygons').flatMap(polygonOf);
  if (WITHOUT_AREA.includes(type)) return [];
  if (type !== 'geometrycollection') throw new Refusal(expected('a geometry type such as Polygon', geometry.type));
  if (depth === MAX_NESTING) throw new Refusal(`its geometry is nested more than ${MAX_NESTING} deep`);
  return listIn(geometry.geometries, 'geometries').flatMap((part) => collect(part, depth + 1));
}

function listIn(value: unknown, items: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new Refusal(expected(`a list of ${items} in its geometry`, value));
}

/** Simplifying a border collapses small islands and holes into lines. Those are dropped. */
function polygonOf(coordinates: unknown): Polygon[] {
  const rings = listIn(coordinates, 'rings').map(ringOf);
  return rings.length > 0 && hasThreeCorners(rings[0])
    ? [{ kind: 'Polygon', rings: rings.filter(hasThreeCorners) }]
    : [];
}

function ringOf(value: unknown): Ring {
  const positions = listIn(value, 'positions');
  const length = 2 * positions.length;
  const ring = new Float64Array(length + 2);
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i];
    if (!Array.isArray(position) || typeof position[0] !== 'number' || typeof position[1] !== 'number') {
      const odd: unknown = Array.isArray(position) ? position[typeof position[0] === 'number' ? 1 : 0] : position;
      throw new Refusal(expected('[longitude, latitude] as two numbers at each position of its geometry', odd));
    }
    const [lon, lat] = position;
    if (!(Math.abs(lon) <= 180 + ROUNDING_DEGREES && Math.abs(lat) <= 90 + ROUNDING_DEGREES))
      throw offTheGlobe(lon, lat);
    ring[2 * i] = Math.min(Math.max(lon, -180), 180);
    ring[2 * i + 1] = Math.min(Math.max(lat, -90), 90);
  }
  if (ring[0] === ring[length - 2] && ring[1] === ring[length - 1]) return ring.subarray(0, length);
  return ring.copyWithin(length, 0, 2);
}

function offTheGlobe(x: number, y: number): Refusal {
  const position = `the position [${x}, ${y}]`;
  if (Math.abs(x) <= 90 && Math.abs(y) <= 180) {
    return new Refusal(`${position} looks swapped: the order in GeoJSON is longitude, then latitude`);
  }
  if (Math.abs(x) <= 360 && Math.abs(y) <= 90) return new Refusal(`${position} has a longitude outside -180 to 180`);
  return new Refusal(`${position} looks projected; export the file in WGS 84 degrees (EPSG:4326)`);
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
