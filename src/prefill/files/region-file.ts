/** The ground to cover, from a GeoJSON file. Only the geometry counts, so any layer will do. */
import { checkCrs, geometryOf, typeOf } from '../../coverage/files/geojson/geometry.js';
import { isObject } from '../../input/objects.js';
import { expected, InputError } from '../../input/problems.js';
import { readTextFile } from '../../input/text-file.js';
import type { Polygon } from '../../location/location.js';
import { Region } from '../../location/region/region.js';

/** Throws an InputError. */
export async function readRegionFile(file: string): Promise<Polygon[]> {
  const polygons = documentsIn((await readTextFile(file)).text).flatMap(polygonsIn);
  if (polygons.some((polygon) => new Region([polygon]).area > 0)) return polygons;
  throw new InputError('encloses no area; a region takes a Polygon or MultiPolygon');
}

/** One document, a list of them, or one on each line (RFC 8142). */
function documentsIn(text: string): unknown[] {
  if (text.trim() === '') throw new InputError('is empty');
  try {
    return [JSON.parse(text)].flat();
  } catch (error) {
    try {
      const lines = text.replaceAll('\x1e', '').split('\n');
      return lines.filter((line) => line.trim() !== '').map((line) => JSON.parse(line));
    } catch {
      throw new InputError(`is not GeoJSON: ${(error as SyntaxError).message.replace(/\s+/g, ' ')}`);
    }
  }
}

function polygonsIn(object: unknown): Polygon[] {
  if (!isObject(object)) throw new InputError(expected('a GeoJSON object', object));
  checkCrs(object);
  if (typeOf(object) === 'feature') return object.geometry ? geometryOf(object.geometry).polygons : [];
  if (typeOf(object) !== 'featurecollection') return geometryOf(object).polygons;
  if (!Array.isArray(object.features)) throw new InputError(expected('a list of features', object.features));
  return object.features.flatMap((feature, i) => {
    try {
      return polygonsIn(feature);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`feature ${i + 1}: ${error.message}`) : error;
    }
  });
}
