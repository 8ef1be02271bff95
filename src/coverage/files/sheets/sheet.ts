/** A CSV file or a worksheet as rows of text, with its row of column names found under whatever titles stand above. */
import { CsvError, parse } from 'csv-parse/sync';
import { InputError, show } from '../../../input/problems.js';

const SEPARATORS = [',', ';', '\t', '|'];
/** More than any title, notes and empty rows take. */
const MAX_TITLE_ROWS = 50;
/** How many characters are searched for the header: enough for MAX_TITLE_ROWS. */
const HEAD_LENGTH = 100_000;

/** How many of these cells are names of columns that the caller knows. The row with the most is the header. */
export type CountKnown = (cells: readonly string[]) => number;

export interface Sheet {
  /** The cells of the header. */
  readonly names: readonly string[];
  /** What CountKnown gave for the header. If 0, the sheet has none. */
  readonly known: number;
  /** The rows above the header. */
  readonly titles: readonly SheetRow[];
  /** The rows under the header, without empty ones, comments and repeats of the header. */
  readonly rows: readonly SheetRow[];
  /** Only CSV has one. */
  readonly separator?: string;
}

export interface SheetRow {
  /** As a spreadsheet shows it. */
  readonly number: number;
  /** There may be fewer than the sheet has columns. */
  readonly cells: readonly string[];
  /** The file ends within this row. */
  readonly isCutOff?: boolean;
}

/** Throws an InputError for a quote that is not closed. */
export function sheetOfCsv(text: string, countKnown: CountKnown): Sheet {
  try {
    const separator = separatorOf(text.slice(0, HEAD_LENGTH), countKnown);
    const all = parseCsv(text, separator);
    const { rows, ...sheet } = sheetOfRows(all, countKnown);
    const last = rows.at(-1);
    const isCutOff = !text.endsWith('\n') && last?.number === all.length && last.cells.length < sheet.names.length;
    return { ...sheet, separator, rows: isCutOff ? rows.with(-1, { ...last, isCutOff }) : rows };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`has a quote in row ${Number(error.records) + 1} that is not closed where its cell ends`);
  }
}

export function sheetOfRows(all: readonly (readonly string[])[], countKnown: CountKnown): Sheet {
  const counts = all.slice(0, MAX_TITLE_ROWS).map((cells) => countKnown(cells));
  const known = Math.max(0, ...counts);
  const header = Math.max(0, counts.indexOf(known));
  const names = all[header] ?? [];
  const numbered = all.map((cells, i) => ({ number: i + 1, cells }));
  const rows = numbered.slice(header + 1).filter(({ cells }) => holdsData(cells, names));
  return { names, known, titles: numbered.slice(0, header), rows };
}

/** Throws an InputError if the row's cells may have slipped from under their names. */
export function checkRowShape({ cells, isCutOff }: SheetRow, { names, separator }: Sheet): void {
  if (isCutOff) throw new InputError('ends before its last column; the file looks cut off');
  if (separator === undefined) return;
  const stray = cells.slice(names.length).find((cell) => cell !== '');
  if (stray !== undefined) {
    throw new InputError(`has ${show(stray)} past its last column; a value with ${show(separator)} in it needs quotes`);
  }
  if (cells.some((cell) => cell.includes('\n') && cell.split(separator).length >= names.length)) {
    throw new InputError('has a quote that is closed only in a later row');
  }
}

/** Empty rows are kept, so that rows have the numbers that a spreadsheet shows. */
export function parseCsv(text: string, delimiter: string, to?: number): string[][] {
  return parse(text, {
    delimiter,
    to,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
  });
}

/** The separator that gives a row the most known names. */
function separatorOf(head: string, countKnown: CountKnown): string {
  let best = { separator: ',', known: 0 };
  for (const separator of SEPARATORS) {
    try {
      // One row more each time, so that a mistake further down does not hide the header.
      for (let row = 0; row < MAX_TITLE_ROWS; row++) {
        const cells = parseCsv(head, separator, row + 1).at(row);
        if (!cells) break;
        const known = countKnown(cells);
        if (known > best.known) best = { separator, known };
      }
    } catch {
      // With the wrong separator, quotes seem misplaced. With the right one, parsing the whole text reports it.
    }
  }
  return best.separator;
}

/** False for an empty row, a line of dashes, a comment, or the header repeated where two sheets were joined. */
function holdsData(cells: readonly string[], names: readonly string[]): boolean {
  const filled = cells.filter((cell) => !/^[\s=_-]*$/.test(cell));
  if (filled.length === 0 || (filled.length === 1 && /^#(?: |$)/.test(cells[0]))) return false;
  return !names.every((name, i) => name === (cells[i] ?? ''));
}
