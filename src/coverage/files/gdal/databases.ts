/** The layers of a GeoPackage or of an Esri file geodatabase. */
import { isUtf8 } from 'node:buffer';
import { InputError } from '../../../input/problems.js';
import type { CoverageRecord } from '../../records/record.js';
import { rowOfCells } from '../columns/row.js';
import { recordOfFeature } from '../columns/row-to-record.js';
import { IN_DEGREES, NO_SYSTEM, type Reprojection } from '../geometry/degrees.js';
import { reprojectionOf } from '../geometry/projection.js';
import { brokenLayer, type Layer } from '../layer.js';
import type { Folder } from '../packing/folder.js';
import { hasPlaceColumn } from '../sheets/header.js';
import { recordsOfSheet } from '../sheets/records.js';
import { checkSize } from '../sizes.js';
import type { FileOptions, Source } from '../source.js';
import { cellsOfLine, type Dump, dumpLayer, GEOMETRY_COLUMN } from './dump.js';
import { type Dataset, type Gdal, loadGdal } from './gdal.js';
import { geometryOfWkb } from './wkb.js';

/** A geodatabase's first table, which lists the others. */
export const CATALOG_FILE = 'a00000001.gdbtable';
/** A geodatabase's tables. Its other files are indexes and locks. */
const TABLE_FILE = /^a[\da-f]{8}\.gdbtabl[ex]$/i;

/** What `ogrinfo -json` says of a layer. */
interface LayerInfo {
  readonly name: string;
  readonly fidColumnName?: string;
  readonly fields: readonly { readonly name: string }[];
  readonly geometryFields: readonly { readonly type: string; readonly coordinateSystem?: { readonly wkt: string } }[];
}

export function isSqlite(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 16) === 'SQLite format 3\0';
}

/** While a GIS has a GeoPackage open, its latest edits are in a file beside it. */
export function checkNoJournal(folder: Folder, name: string): void {
  const journal = [`${name}-wal`, `${name}-journal`].find((one) => folder.names().includes(one) && folder.sizeOf(one));
  if (journal)
    throw new InputError(`has edits that are still in ${journal}; open it in a GIS if need be, and close it`);
}

export async function openGeoPackage(bytes: Buffer, options: FileOptions): Promise<Layer[]> {
  const gdal = await loadGdal();
  return layersIn(gdal, gdal.open('GPKG', 'file.gpkg', new Map([['file.gpkg', bytes]])), options);
}

/** `checkTotal` gets the size of all its tables, before they are read. */
export async function openGeodatabase(
  folder: Folder,
  options: FileOptions,
  checkTotal = (bytes: number) => checkSize(bytes, 'layer'),
): Promise<Layer[]> {
  const names = folder.names().filter((name) => TABLE_FILE.test(name));
  checkTotal(names.reduce((sum, name) => sum + folder.sizeOf(name), 0));
  const files = new Map(names.map((name) => [`file.gdb/${name.toLowerCase()}`, folder.read(name, 'layer')]));
  const gdal = await loadGdal();
  const dataset = gdal.open('OpenFileGDB', 'file.gdb', files);
  // GDAL passes over a table whose file is missing or compressed, as if it had never been there.
  const catalog = dumpLayer(gdal, dataset, 'GDB_SystemCatalog');
  const missing = catalog.lines.flatMap((line) => {
    const [number, name, format] = cellsOfLine(line);
    const file = `a${Number(number).toString(16).padStart(8, '0')}.gdbtable`;
    if (format !== '0' || name.startsWith('GDB_') || files.has(`file.gdb/${file}`)) return [];
    return brokenLayer(name, [name], `its file ${file} is missing or compressed; copy the whole folder, uncompressed`);
  });
  return [...layersIn(gdal, dataset, options), ...missing];
}

function layersIn(gdal: Gdal, dataset: Dataset, options: FileOptions): Layer[] {
  const { layers } = gdal.describe(dataset, ['-so', '-nocount', '-noextent', '-nomd']) as { layers: LayerInfo[] };
  return layers.map(({ name, fidColumnName = '', fields, geometryFields }) => {
    const names = fields.map((field) => field.name);
    const geometry = geometryFields.at(0);
    return {
      name,
      path: [name],
      // A GeoPackage's own count of a layer's features can be out of date.
      isEmpty: () => dumpLayer(gdal, dataset, name, 1).lines.length === 0,
      hasPlaces: () => (geometry ? !/line|curve(?!polygon)/i.test(geometry.type) : hasPlaceColumn(names, options)),
      columns: () => [fidColumnName, ...names],
      records(source) {
        const reprojection = geometry && reprojectionIn(gdal, geometry.coordinateSystem?.wkt, source);
        const dump = dumpLayer(gdal, dataset, name);
        if (dump.lines.length === 0) throw new InputError('has no features');
        if (!dump.lines.every((line) => isUtf8(line))) {
          source.warn(source.name, 'has text that is not valid UTF-8, and loses those letters; export it again');
        }
        return reprojection ? recordsOfFeatures(dump, reprojection, source) : recordsOfTable(dump, names, source);
      },
    };
  });
}

/** GDAL would convert coordinates too, but it shifts an old datum by a guess, and says nothing. */
function reprojectionIn(gdal: Gdal, wkt: string | undefined, { name, warn }: Source): Reprojection {
  if (wkt && !/^\w+\["Undefined /i.test(wkt)) return reprojectionOf(gdal.prjOf(wkt) ?? wkt);
  warn(name, NO_SYSTEM);
  return IN_DEGREES;
}

function* recordsOfFeatures(
  { names, lines }: Dump,
  reprojection: Reprojection,
  source: Source,
): Generator<CoverageRecord> {
  const geometryAt = names.indexOf(GEOMETRY_COLUMN);
  const columns = names.toSpliced(geometryAt, 1);
  for (const [i, line] of lines.entries()) {
    source.reached(i / lines.length);
    const cells = cellsOfLine(line);
    const [hex] = cells.splice(geometryAt, 1);
    // By the number under which a GIS shows the feature, which is the dump's first column.
    const record = recordOfFeature(rowOfCells(columns, cells), Number(cells[0]) || i + 1, source, () =>
      geometryOfWkb(Buffer.from(hex, 'hex'), reprojection),
    );
    if (record) yield record;
  }
}

/** A table without geometry is a sheet of addresses or points. */
function recordsOfTable(dump: Dump, names: readonly string[], source: Source): Iterable<CoverageRecord> {
  const rows = dump.lines.map((line, i) => {
    const cells = cellsOfLine(line);
    return { number: i + 1, cells: names.map((name) => cells[dump.names.indexOf(name)] ?? '') };
  });
  return recordsOfSheet({ names, known: names.length, titles: [], rows }, source);
}
