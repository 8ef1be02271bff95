/** Records from a Shapefile: the files of one name whose endings are `.shp`, `.shx`, `.dbf`, `.prj` and `.cpg`. */

import { InputError } from '../../../input/problems.js';
import { decodeText } from '../../../input/text-file.js';
import type { CoverageRecord } from '../../records/record.js';
import { recordOfFeature } from '../columns/row-to-record.js';
import { IN_DEGREES } from '../geometry/degrees.js';
import { polygonsOfRings, positionsOf } from '../geometry/polygons.js';
import { reprojectionOf } from '../geometry/projection.js';
import { type Layer, layerNameOf } from '../layer.js';
import type { Folder } from '../packing/folder.js';
import type { FileOptions, Source } from '../source.js';
import { columnNamesOf, tableOf } from './dbf.js';
import { layoutOf } from './dbf-layout.js';
import { coordinatesIn, hasAreasOrPoints, SHP_HEADER_BYTES, shapesIn } from './shp.js';

/** Gives the Shapefile's part with this ending, if it has one. */
export type ShapefileParts = (ending: 'shp' | 'shx' | 'dbf' | 'prj' | 'cpg') => Buffer | undefined;

/** `shp` is a name in the folder. The names of the other parts compare without case. Nothing is read yet. */
export function openShapefile(folder: Folder, shp: string, options: FileOptions): Layer {
  const parts: ShapefileParts = (ending) => {
    if (ending === 'shp') return folder.read(shp, 'layer');
    const [names, wanted] = [folder.names(), shp.slice(0, -3) + ending];
    const name = names.includes(wanted) ? wanted : names.find((other) => other.toLowerCase() === wanted.toLowerCase());
    return name === undefined ? undefined : folder.read(name, 'layer');
  };
  return {
    name: layerNameOf(shp),
    path: [],
    isShapefile: true,
    isEmpty: () => layoutOf(dbfOf(parts)).length === 0 && folder.sizeOf(shp) <= SHP_HEADER_BYTES,
    hasPlaces: () => hasAreasOrPoints(folder.read(shp, 'layer')),
    columns: () => columnNamesOf(dbfOf(parts), textOf(parts('cpg')), options),
    records: (source) => readShapefile(parts, source),
  };
}

export function* readShapefile(parts: ShapefileParts, source: Source): Generator<CoverageRecord> {
  const shapes = shapesIn(parts('shp') ?? Buffer.alloc(0), parts('shx'), (cause) => source.warn(source.name, cause));
  const prj = textOf(parts('prj'));
  if (!prj) source.warn(source.name, 'has no .prj, so its coordinates are taken as WGS 84 degrees');
  const reprojection = prj ? reprojectionOf(prj) : IN_DEGREES;
  const table = tableOf(dbfOf(parts), textOf(parts('cpg')), source);
  if (shapes.length !== table.length) {
    throw new InputError(`has ${shapes.length} shapes but ${table.length} rows in its .dbf; export the layer again`);
  }
  let found = false;
  for (const [i, shape] of shapes.entries()) {
    source.reached(i / shapes.length);
    const row = table.row(i);
    if (!row) continue;
    found = true;
    const record = recordOfFeature(row, i + 1, source, (warn) => {
      const { rings, points } = coordinatesIn(shape);
      return { polygons: polygonsOfRings(rings, reprojection, warn), points: positionsOf(points, reprojection) };
    });
    if (record) yield record;
  }
  if (!found) throw new InputError('has no features');
}

function dbfOf(parts: ShapefileParts): Buffer {
  const dbf = parts('dbf');
  if (!dbf) throw new InputError('has no .dbf beside it, which holds its columns');
  return dbf;
}

function textOf(bytes: Buffer | undefined): string | undefined {
  return bytes && decodeText(bytes).trim();
}
