/** A CSV file, or each worksheet of a workbook, as a layer. */
import type { Layer } from '../layer.js';
import type { Folder } from '../packing/folder.js';
import type { FileOptions } from '../source.js';
import { hasPlaceColumn, knownColumns } from './header.js';
import { recordsOfSheet } from './records.js';
import { type Sheet, sheetOfCsv, sheetOfRows } from './sheet.js';
import { worksheetsOf } from './workbook.js';

export function openCsv(text: string, name: string, options: FileOptions): Layer {
  return { ...sheetLayer(() => sheetOfCsv(text, knownColumns(options)), options), name, path: [] };
}

/** `zip` is the same file as `bytes`. */
export async function openWorkbook(bytes: Buffer, zip: Folder, options: FileOptions): Promise<Layer[]> {
  return (await worksheetsOf(bytes, zip)).map(({ name, isHidden, rows }) => ({
    ...sheetLayer(() => sheetOfRows(rows(), knownColumns(options)), options),
    name,
    path: [name],
    isHidden,
  }));
}

function sheetLayer(parse: () => Sheet, options: FileOptions): Omit<Layer, 'name' | 'path'> {
  let parsed: Sheet | undefined;
  const sheet = () => {
    parsed ??= parse();
    return parsed;
  };
  return {
    // Rows above the column names may be records, which reading the sheet reports.
    isEmpty: () => sheet().rows.length + sheet().titles.length === 0,
    hasPlaces: () => hasPlaceColumn(sheet().names, options),
    columns: () => sheet().names,
    records: (source) => recordsOfSheet(sheet(), source),
  };
}
