/** The area that a tool works on: a box, or the polygons of a GeoJSON file. */

import { ConfigError } from '../config/problems.js';
import { checkCrs, geometryOf, typeOf } from '../coverage/files/geojson/geometry.js';
import type { CoverageRecord } from '../coverage/records/record.js';
import { isObject } from '../input/objects.js';
import { expected, InputError } from '../input/problems.js';
import { readTextFile } from '../input/text-file.js';
import { extentOf, split } from '../location/geometry/boxes.js';
import { RegionIndex } from '../location/indexes/region-index.js';
import type { Box, Polygon, Position, Shape } from '../location/location.js';
import { Region } from '../location/region/region.js';
import { DEMO, demoCounties } from './coverage-files.js';

/** Shapes that may overlap, each as a region of its own. */
export class TargetArea {
  readonly pieces: readonly Region[];
  readonly #index = new RegionIndex<Region>();

  constructor(shapes: readonly Shape[]) {
    this.pieces = shapes.map((shape) => new Region([shape])).filter(({ area }) => area > 0);
    for (const piece of this.pieces) this.#index.add(piece, piece);
  }

  covers(at: Position): boolean {
    const point = { kind: 'Point', at } as const;
    return this.#index.near(point).some((piece) => piece.covers(point));
  }
}

export function areaOfRecords(records: readonly CoverageRecord[]): TargetArea {
  return new TargetArea(records.flatMap(({ region }) => region?.shapes ?? []));
}

export function areaOfBox(box: Box): TargetArea {
  return new TargetArea(
    split(extentOf(box)).map(({ west, south, east, north }): Polygon => {
      // An edge takes the short way round, so a wide box needs corners in the middle.
      const middle = (west + east) / 2;
      const ring = [west, south, middle, south, east, south, east, north, middle, north, west, north, west, south];
      return { kind: 'Polygon', rings: [Float64Array.from(ring)] };
    }),
  );
}

/** Only the geometry counts, so any layer will do, whatever its properties. Throws a ConfigError. */
export async function readTargetArea(file: string): Promise<TargetArea> {
  if (file === DEMO) return areaOfRecords(await demoCounties());
  try {
    const target = new TargetArea(documentsIn((await readTextFile(file)).text).flatMap(polygonsIn));
    if (target.pieces.length === 0) throw new InputError('encloses no area; a region takes a Polygon or MultiPolygon');
    return target;
  } catch (error) {
    throw error instanceof InputError ? new ConfigError([`${file}: ${error.message}`]) : error;
  }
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
