/** Records from a sheet: civic addresses, or points if it has columns of coordinates. */
import { attempt, InputError, show } from '../../../input/problems.js';
import { isServerName, isUri } from '../../../lost/names.js';
import { civicName } from '../../records/address.js';
import type { CoverageRecord } from '../../records/record.js';
import { fieldName, IGNORE, spellingOf } from '../columns/columns.js';
import { isAskedFor, rowOfCells } from '../columns/row.js';
import { placeOf, recordOfRow } from '../columns/row-to-record.js';
import { checkCivicCell, plainOf, positionOf } from '../csv/cells.js';
import type { Source } from '../source.js';
import { readHeader, type SheetHeader } from './header.js';
import { checkRowShape, type Sheet, type SheetRow } from './sheet.js';

export function* recordsOfSheet(sheet: Sheet, source: Source): Generator<CoverageRecord> {
  const header = readHeader(sheet, source.options);
  for (const { written } of header.columns) source.found?.(spellingOf(written));
  for (const { number, cells } of sheet.titles) checkTitle(cells, header, `${source.name}: row ${number}`, source);
  // An export that went wrong must not leave its area to a wider record.
  if (sheet.rows.length === 0) throw new InputError('has no rows under its column names');
  const isDistinct = duplicateAddressCheck(header, source);
  for (const [i, row] of sheet.rows.entries()) {
    source.reached(i / sheet.rows.length);
    const record = readRow(row, sheet, header, source);
    if (record && isDistinct(record, `row ${row.number}`)) yield record;
  }
  const unread = header.unread.filter((column) => !isAskedFor(column, source));
  if (unread.length > 0) {
    const names = unread.map(show).join(', ');
    source.warn(source.name, `these columns are not read: ${names}; the entry's "columns" can name or ignore them`);
  }
}

/** Sorting a sheet with its header leaves rows above it, which must not pass for titles. */
function checkTitle(cells: readonly string[], { columns }: SheetHeader, place: string, { report }: Source): void {
  const filledAs = (test: (meaning: string, cell: string) => boolean) =>
    columns.some(({ meaning = '' }, i) => cells[i] && test(meaning, cells[i]));
  const routes = (meaning: string, cell: string) =>
    meaning === 'server' ? isServerName(cell) : meaning === 'uri' && isUri(cell);
  if (cells.length === columns.length && filledAs(routes) && filledAs((meaning) => !fieldName(meaning))) {
    report(place, 'looks like a record, but stands above the row of column names');
  }
}

function readRow(row: SheetRow, sheet: Sheet, header: SheetHeader, source: Source): CoverageRecord | undefined {
  const cells = row.cells.map(plainOf);
  const columns: Record<string, string> = {};
  for (const [i, { written, meaning }] of header.columns.entries()) {
    if (meaning === undefined || meaning === IGNORE) continue;
    // Keep the column's written name if that means the same key, since problems are reported under it.
    columns[fieldName(spellingOf(written)) === meaning ? written : meaning] = cells[i] ?? '';
  }
  const place = placeOf(source, `row ${row.number}`, columns);
  return attempt(place, source.report, () => {
    checkRowShape(row, sheet);
    if (/^#(?!N\/A)\s*\p{L}/u.test(cells[0])) throw new InputError('starts with #; to leave a row out, delete it');
    // Only a join and templates look at the row as it is written. The header has refused any other repeated column.
    const written = source.join || source.templateColumns?.size ? rowOfCells(sheet.names, cells) : { written: {} };
    if (header.hasPoints) {
      const readGeometry = () => ({ polygons: [], points: [positionOf(columns.latitude, columns.longitude)] });
      return recordOfRow(written, columns, readGeometry, place, source);
    }
    for (const [name, value] of Object.entries(columns)) if (civicName(name)) checkCivicCell(value);
    return recordOfRow(written, columns, undefined, place, source);
  });
}

/**
 * Makes a check that reports and rejects a civic row with an earlier row's address but another destination. A column
 * that is not read is then probably part of the address.
 */
function duplicateAddressCheck({ unread, hasPoints }: SheetHeader, { report }: Source) {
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
