/** From a path to records: the one place that knows the formats. It goes by content where a name leaves doubt. */
import { readFileSync } from 'node:fs';
import { InputError } from '../../input/problems.js';
import type { CoverageRecord } from '../records/record.js';
import { decodeCoverageFile } from './encodings.js';
import { looksLikeJson, readJsonText } from './geojson/scanner.js';
import { onDisk } from './packing/folder.js';
import { readShapefile } from './shapefile/shapefile.js';
import { layerAt, layersIn } from './shapefile/sidecar-files.js';
import { knownColumns } from './sheets/header.js';
import { recordsOfSheet } from './sheets/records.js';
import { sheetOfCsv } from './sheets/sheet.js';
import { checkSize } from './sizes.js';
import type { Source } from './source.js';

const SHEET = /\.(?:csv|tsv|tab)$/i;
const JSON_TEXT = /\.(?:geojson[ls]?|jsonl?|ndjson)$/i;
const SHAPEFILE = /\.shp$/i;
const OTHER_LAYER = /\.(?:gpkg|km[lz]|gml|fgb|parquet|sqlite|gdb|dxf)$/i;
const WORKBOOK = /\.(?:xls[xmb]?|ods|numbers)$/i;
const ZIP_MARK = 'PK\x03\x04';

/** Whether a file in a folder is taken for coverage. */
export function isCoverage(name: string): boolean {
  return [SHEET, JSON_TEXT, SHAPEFILE, /\.zip$/i].some((ending) => ending.test(name));
}

/** The source's name is the file's path. Every problem is reported, and none thrown. */
export function readCoverageFile(source: Source, size: number): Generator<CoverageRecord> {
  return reporting(source, () => {
    const path = source.name;
    if (WORKBOOK.test(path)) throw new InputError('is a workbook; save its sheet as CSV');
    if (OTHER_LAYER.test(path)) throw new InputError('is in a format that is not read; export it as GeoJSON');
    checkSize(size, SHEET.test(path) ? 'sheet' : 'layer');
    if (SHAPEFILE.test(path)) return readShapefile(layerAt(path), source);
    const bytes = onDisk(() => readFileSync(path));
    if (/\.zip$/i.test(path) || bytes.toString('latin1', 0, 4) === ZIP_MARK) return readZip(bytes, source);
    const text = decodeCoverageFile(bytes, source);
    if (text.trim() === '') throw new InputError('is empty');
    if (JSON_TEXT.test(path) || (!SHEET.test(path) && looksLikeJson(text))) return readJsonText(text, source);
    checkSize(size, 'sheet');
    return recordsOfSheet(sheetOfCsv(text, knownColumns(source.options)), source);
  });
}

function* readZip(bytes: Buffer, zip: Source): Generator<CoverageRecord> {
  const layers = layersIn(bytes);
  for (const [i, [name, layer]] of layers.entries()) {
    const reached = (part: number) => zip.reached((i + part) / layers.length);
    const source = { ...zip, name: `${zip.name}: ${name}`, reached };
    yield* reporting(source, () => readShapefile(layer, source));
  }
}

/** Passes the records on, and reports an InputError as a problem of the whole file. */
function* reporting({ name, report }: Source, read: () => Iterable<CoverageRecord>): Generator<CoverageRecord> {
  try {
    yield* read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report(name, error.message);
  }
}
