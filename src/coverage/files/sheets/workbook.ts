/** The worksheets of an Excel workbook (`.xlsx`), with each cell as the text that a CSV file would have. */
import type { CellObject, WorkBook, WorkSheet } from '@e965/xlsx';
import { InputError, show } from '../../../input/problems.js';
import type { Folder } from '../packing/folder.js';
import { checkSize } from '../sizes.js';

type Library = typeof import('@e965/xlsx');

export interface Worksheet {
  readonly name: string;
  readonly isHidden: boolean;
  /** Throws an InputError for a cell whose value is unknown. */
  rows(): string[][];
}

/** A format such as `00000` or `00000-0000`, by which a code that is stored as a number shows its leading zeros. */
const CODE_FORMAT = /^00[0\\ "-]*$/;

export function isWorkbook(zip: Folder): boolean {
  return zip.names().includes('xl/workbook.xml');
}

/** `zip` is the same file as `bytes`. The library is loaded on first use. */
export async function worksheetsOf(bytes: Buffer, zip: Folder): Promise<Worksheet[]> {
  const size = zip.names().reduce((sum, name) => sum + zip.sizeOf(name), 0);
  checkSize(size, 'sheet', 'unpacked');
  // The library checks neither the sizes that a zip file states nor its checksums.
  for (const name of zip.names()) zip.read(name, 'sheet');
  const library = await import('@e965/xlsx');
  const book = parseWorkbook(bytes, library);
  const date1904 = Boolean(book.Workbook?.WBProps?.date1904);
  return book.SheetNames.map((name, i) => ({
    name,
    isHidden: Boolean(book.Workbook?.Sheets?.[i]?.Hidden),
    rows() {
      if (!book.Sheets[name]) throw new InputError(`its worksheet ${show(name)} is damaged; save the workbook anew`);
      return rowsIn(book.Sheets[name], date1904, library);
    },
  }));
}

function parseWorkbook(bytes: Buffer, library: Library): WorkBook {
  try {
    return library.read(bytes, { type: 'buffer', cellNF: true, cellHTML: false, sheetStubs: true });
  } catch (error) {
    throw new InputError(`is a damaged workbook (${(error as Error).message}); save it anew, or as CSV`);
  }
}

function rowsIn(worksheet: WorkSheet, date1904: boolean, library: Library): string[][] {
  const sparse: string[][] = [];
  const put = (row: number, column: number, text: string | undefined) => {
    if (!text) return;
    sparse[row] ??= [];
    sparse[row][column] = text;
  };
  for (const address of Object.keys(worksheet).filter((key) => !key.startsWith('!'))) {
    const cell: CellObject = worksheet[address];
    if (cell.f && (cell.t === 'z' || cell.v === undefined)) {
      throw new InputError(`its cell ${address} has a formula but no result; open it in a spreadsheet and save it`);
    }
    const { r, c } = library.utils.decode_cell(address);
    put(r, c, textOf(cell, date1904, library).trim());
  }
  // A state that is written once beside its towns holds for them all. Left empty, it would match any state.
  for (const { s: first, e: last } of worksheet['!merges'] ?? []) {
    for (let row = first.r + 1; row <= Math.min(last.r, sparse.length); row++) {
      if (sparse[row]) put(row, first.c, sparse[first.r]?.[first.c]);
    }
  }
  return Array.from(sparse, (cells = []) => Array.from(cells, (cell = '') => cell));
}

function textOf({ t: type, v: value, z: format, w: shown }: CellObject, date1904: boolean, { SSF }: Library): string {
  if (type === 'e') return shown ?? '#N/A';
  if (type === 'z' || value === undefined) return '';
  if (typeof value !== 'number' || typeof format !== 'string') return String(value);
  if (SSF.is_date(format)) return SSF.format('yyyy-mm-dd hh:mm:ss', value, { date1904 }).replace(' 00:00:00', '');
  // Any other format only rounds or decorates, and a coordinate needs all its digits.
  return CODE_FORMAT.test(format) && Number.isInteger(value) ? (shown ?? String(value)) : String(value);
}
