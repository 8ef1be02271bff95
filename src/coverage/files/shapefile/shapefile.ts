/** Records from a Shapefile: the files of one name whose endings are `.shp`, `.dbf`, `.prj` and `.cpg`. */

import { InputError } from '../../../input/problems.js';
import { decodeText } from '../../../input/text-file.js';
import type { CoverageRecord } from '../../records/record.js';
import { renamed } from '../columns/columns.js';
import { placeOf, recordOfRow } from '../columns/row-to-record.js';
import { closed, type FeatureGeometry, polygonOf } from '../geojson/geometry.js';
import { nest } from '../ring-nesting.js';
import type { Source } from '../source.js';
import { tableOf } from './dbf.js';
import { IN_DEGREES, type Reprojection, reprojectionOf } from './prj.js';
import { coordinatesIn, shapesIn } from './shp.js';

/** Gives the layer's file with this ending, if it has one. */
export type Layer = (ending: 'shp' | 'dbf' | 'prj' | 'cpg') => Buffer | undefined;

export function* readShapefile(layer: Layer, source: Source): Generator<CoverageRecord> {
  const [prj, cpg] = [layer('prj'), layer('cpg')].map((bytes) => bytes && decodeText(bytes).trim());
  if (!prj) source.warn(source.name, 'has no .prj, so its coordinates are taken as WGS 84 degrees');
  const reprojection = prj ? reprojectionOf(prj) : IN_DEGREES;
  const dbf = layer('dbf');
  if (!dbf) throw new InputError('has no .dbf beside it, which holds its columns');
  const table = tableOf(dbf, cpg, source);
  const shapes = shapesIn(layer('shp') ?? Buffer.alloc(0));
  if (shapes.length !== table.length) {
    throw new InputError(`has ${shapes.length} shapes but ${table.length} rows in its .dbf; export the layer again`);
  }
  let found = false;
  for (const [i, shape] of shapes.entries()) {
    source.reached(i / shapes.length);
    const row = table.row(i);
    if (!row) continue;
    found = true;
    const columns = renamed(row, source);
    const place = placeOf(source, `feature ${i + 1}`, columns);
    const warnOfWinding = () =>
      source.warn(place, 'has a ring inside another that runs the same way round, so it is no hole');
    const record = recordOfRow(columns, () => geometryOfShape(shape, reprojection, warnOfWinding), place, source);
    if (record) yield record;
  }
  if (!found) throw new InputError('has no features');
}

function geometryOfShape(shape: Buffer, reprojection: Reprojection, warnOfWinding: () => void): FeatureGeometry {
  const coordinates = coordinatesIn(shape);
  const nested = nest(coordinates.rings.filter((ring) => ring.length > 0).map(closed), () => {
    warnOfWinding();
    return false;
  });
  const numbers = reprojection.points(coordinates.points);
  return {
    polygons: nested.flatMap((rings) => polygonOf(rings.map(reprojection.ring))),
    points: Array.from({ length: numbers.length / 2 }, (_, i) => ({ lat: numbers[2 * i + 1], lon: numbers[2 * i] })),
  };
}
