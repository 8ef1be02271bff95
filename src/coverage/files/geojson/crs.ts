/** The `crs` by which files from before RFC 7946 name their coordinate system, on any object. */
import { isObject } from '../../../input/objects.js';
import { InputError, show } from '../../../input/problems.js';
import { type FindSystem, IN_DEGREES, PLAIN_DEGREES, type Reprojection } from '../geometry/degrees.js';

const WGS_84 = /^(?:(?:.*[:/])?CRS:?8[34]h?|WGS ?84)$/i;
/** In `EPSG:2277`, `urn:ogc:def:crs:EPSG:6.6:2277` or a URL. Of a compound system, the first is the horizontal one. */
const CODE = /\b(?:EPSG|ESRI)\b.{0,20}?\b(\d{4,6})\b/i;

/** The coordinate system of an object's surroundings. Without `findSystem`, only plain degrees are taken. */
export interface CrsScope {
  readonly reprojection: Reprojection;
  readonly findSystem?: FindSystem;
}

export const DEFAULT_SCOPE: CrsScope = { reprojection: IN_DEGREES };

/** The scope within the object. Throws an InputError if its `crs` cannot be converted. */
export function scopeWithin({ crs }: Record<string, unknown>, scope: CrsScope): CrsScope {
  if (crs === undefined || crs === null) return scope;
  const { name, code, href }: Record<string, unknown> = isObject(crs) && isObject(crs.properties) ? crs.properties : {};
  const named = name ?? href ?? (typeof code === 'number' ? `EPSG:${code}` : crs);
  const text = typeof named === 'string' ? named : '';
  const number = Number(CODE.exec(text)?.[1]);
  if (WGS_84.test(text) || PLAIN_DEGREES.includes(number)) return { ...scope, reprojection: IN_DEGREES };
  if (number && scope.findSystem) return { ...scope, reprojection: scope.findSystem(number) };
  throw new InputError(`its crs is ${show(named)}; export it in WGS 84 degrees (EPSG:4326)`);
}
