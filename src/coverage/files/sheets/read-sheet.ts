/** One sheet from a file, for whatever takes a list of rows and is not coverage itself. */
import { basename, dirname } from 'node:path';
import { InputError, show } from '../../../input/problems.js';
import { decodeText } from '../../../input/text-file.js';
import { checkNotForeign } from '../foreign-formats.js';
import { folderAt } from '../packing/folder.js';
import { isZip, unzip } from '../packing/zip.js';
import { type CountKnown, type Sheet, sheetOfCsv, sheetOfRows } from './sheet.js';
import { isWorkbook, worksheetsOf } from './workbook.js';

/**
 * Reads CSV, or the visible worksheet of an `.xlsx` file that has the most known columns. Throws an InputError.
 *
 * @example
 * const sheet = await readSheet('calls.xlsx', knownColumns());
 * const header = readHeader(sheet);
 * for (const row of sheet.rows) checkRowShape(row, sheet);
 */
export async function readSheet(
  path: string,
  countKnown: CountKnown,
  decode: (bytes: Buffer) => string = decodeText,
): Promise<Sheet> {
  const bytes = folderAt(dirname(path)).read(basename(path), 'sheet');
  if (bytes.length === 0) throw new InputError('is empty');
  if (!isZip(bytes)) {
    checkNotForeign(path, bytes);
    return sheetOfCsv(decode(bytes), countKnown);
  }
  const zip = unzip(bytes);
  if (!isWorkbook(zip)) throw new InputError('is neither CSV nor an .xlsx workbook; unpack it, or save it as one');
  const sheets = (await worksheetsOf(bytes, zip))
    .filter(({ isHidden }) => !isHidden)
    .map(({ name, rows }) => ({ name, sheet: sheetOfRows(rows(), countKnown) }))
    .filter(({ sheet }) => sheet.rows.length > 0)
    .sort((a, b) => b.sheet.known - a.sheet.known);
  if (sheets.length === 0) throw new InputError('has no rows under its column names');
  const [best, next] = sheets;
  if (best.sheet.known > 0 && next?.sheet.known === best.sheet.known) {
    throw new InputError(`its worksheets ${show(best.name)} and ${show(next.name)} both fit; hide or delete one`);
  }
  return best.sheet;
}
