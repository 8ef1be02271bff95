/** Records from a CSV sheet: civic addresses, or points if it has columns of coordinates. */
import { CsvError } from 'csv-parse/sync';
import { attempt, InputError, show } from '../../../input/problems.js';
import { isServerName, isUri } from '../../../lost/names.js';
import { civicName } from '../../records/address.js';
import type { CoverageRecord } from '../../records/record.js';
import { fieldName, spellingOf } from '../columns/columns.js';
import { placeOf, recordOfRow } from '../columns/row-to-record.js';
import { IGNORE } from '../options.js';
import type { Source } from '../source.js';
import { checkCivicCell, plainOf, positionOf } from './cells.js';
import { type Header, headerOf, rowsOf } from './header.js';

export function* readCsv(text: string, source: Source): Generator<CoverageRecord> {
  const { header, rows } = parseSheet(text, source);
  for (const { written } of header.columns) source.found?.(spellingOf(written));
  const isDistinct = duplicateAddressCheck(header, source);
  const last = rows.length - 1;
  let found = false;
  if (!text.endsWith('\n') && holdsData(rows[last], rows[header.row]) && rows[last].length < rows[header.row].length) {
    source.report(`${source.name}: row ${last + 1}`, 'ends before its last column; the file looks cut off');
    rows.pop();
    found = true;
  }

  for (const [i, cells] of rows.entries()) {
    source.reached(i / rows.length);
    if (i < header.row) checkTitle(cells, header, `${source.name}: row ${i + 1}`, source);
    if (i <= header.row || !holdsData(cells, rows[header.row])) continue;
    found = true;
    const record = readRow(cells, header, `row ${i + 1}`, source);
    if (record && isDistinct(record, `row ${i + 1}`)) yield record;
  }
  // An export that went wrong must not leave its area to a wider record.
  if (!found) throw new InputError('has no rows under its column names');
  if (header.unread.length > 0) {
    const names = header.unread.map(show).join(', ');
    source.warn(source.name, `these columns are not read: ${names}; the entry's "columns" can name or ignore them`);
  }
}

function parseSheet(text: string, source: Source): { header: Header; rows: string[][] } {
  try {
    const header = headerOf(text, source);
    return { header, rows: rowsOf(text, header.separator) };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`has a quote in row ${Number(error.records) + 1} that is not closed where its cell ends`);
  }
}

/** False for an empty row, a line of dashes, a comment, or the header repeated where two sheets were joined. */
function holdsData(cells: readonly string[], names: readonly string[]): boolean {
  const filled = cells.filter((cell) => !/^[\s=_-]*$/.test(cell));
  if (filled.length === 0 || (filled.length === 1 && /^#(?: |$)/.test(cells[0]))) return false;
  return !names.every((name, i) => name === (cells[i] ?? ''));
}

/** Sorting a sheet with its header leaves rows above it, which must not pass for titles. */
function checkTitle(cells: readonly string[], { columns }: Header, place: string, { report }: Source): void {
  const filledAs = (test: (meaning: string, cell: string) => boolean) =>
    columns.some(({ meaning = '' }, i) => cells[i] && test(meaning, cells[i]));
  const routes = (meaning: string, cell: string) =>
    meaning === 'server' ? isServerName(cell) : meaning === 'uri' && isUri(cell);
  if (cells.length === columns.length && filledAs(routes) && filledAs((meaning) => !fieldName(meaning))) {
    report(place, 'looks like a record, but stands above the row of column names');
  }
}

function readRow(cells: readonly string[], header: Header, number: string, source: Source): CoverageRecord | undefined {
  const columns: Record<string, string> = {};
  for (const [i, { written, meaning }] of header.columns.entries()) {
    if (meaning === undefined || meaning === IGNORE) continue;
    // Keep the column's written name if that means the same key, since problems are reported under it.
    columns[fieldName(spellingOf(written)) === meaning ? written : meaning] = plainOf(cells[i] ?? '');
  }
  const place = placeOf(source, number, columns);
  return attempt(place, source.report, () => {
    checkShape(cells, header);
    if (header.hasPoints) {
      const readGeometry = () => ({ polygons: [], points: [positionOf(columns.latitude, columns.longitude)] });
      return recordOfRow(columns, readGeometry, place, source);
    }
    for (const [name, value] of Object.entries(columns)) if (civicName(name)) checkCivicCell(value);
    return recordOfRow(columns, undefined, place, source);
  });
}

function checkShape(cells: readonly string[], { columns, separator }: Header): void {
  const stray = cells.slice(columns.length).find((cell) => cell !== '');
  if (stray !== undefined) {
    throw new InputError(`has ${show(stray)} past its last column; a value with ${show(separator)} in it needs quotes`);
  }
  if (cells.some((cell) => cell.includes('\n') && cell.split(separator).length >= columns.length)) {
    throw new InputError('has a quote that is closed only in a later row');
  }
  if (/^#(?!N\/A)\s*\p{L}/u.test(cells[0])) throw new InputError('starts with #; to leave a row out, delete it');
}

/**
 * Makes a check that reports and rejects a civic row with an earlier row's address but another destination. A column
 * that is not read is then probably part of the address.
 */
function duplicateAddressCheck({ unread, hasPoints }: Header, { report }: Source) {
  const earlier = new Map<string, { number: string; destination: string }>();
  const names = unread.map(show);
  return (record: CoverageRecord, number: string): boolean => {
    if (hasPoints || unread.length === 0) return true;
    const key = JSON.stringify([record.service, record.region?.parts, record.start, record.end]).toLowerCase();
    const destination = String(record.kind === 'uri' ? record.uris : record.servers);
    const first = earlier.get(key);
    if (!first) earlier.set(key, { number, destination });
    if (!first || first.destination === destination) return true;
    report(
      record.origin,
      `has the address of ${first.number} but another destination; if a column that is not read tells them apart ` +
        `(${names.join(', ')}), name it in the entry's "columns"`,
    );
    return false;
  };
}
