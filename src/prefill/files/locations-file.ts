import { attempt, InputError, type ReportProblem } from '../../input/problems.js';
import type { ListedLocation } from '../location-list.js';
import { CallerSheet } from './caller-sheet.js';

/** The first cell of a comment or a total, as a log may have them. */
const NO_CALLER = /^(?:#(?: |$)|(?:total|sum):?$)/i;

/** The good rows of a sheet. The others are reported, and a problem of the whole file is thrown as an InputError. */
export async function readLocationsFile(file: string, report: ReportProblem): Promise<ListedLocation[]> {
  const sheet = await CallerSheet.read(file);
  const rows = sheet.rows.filter(({ cells }) => !NO_CALLER.test(cells[0]));
  if (rows.length === 0) throw new InputError('has no rows under its column names');
  return rows.flatMap(
    (row) => attempt(`row ${row.number}`, report, () => ({ row: row.number, ...sheet.callerIn(row) })) ?? [],
  );
}
