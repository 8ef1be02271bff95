import { Problems } from '../../config/problems.js';
import { attempt } from '../../input/problems.js';
import { CallerSheet } from '../caller-sheet.js';
import type { Caller } from './callers.js';

/** The first cell of a comment or a total, as a log may have them. */
const NO_CALLER = /^(?:#(?: |$)|(?:total|sum):?$)/i;

/** The callers of a sheet. Throws a ConfigError with the problems of all rows. */
export async function readCallers(file: string): Promise<Caller[]> {
  const sheet = await CallerSheet.read(file);
  const problems = new Problems(() => undefined);
  const rows = sheet.rows.filter(({ cells }) => !NO_CALLER.test(cells[0]));
  if (rows.length === 0) problems.report(file, 'has no rows under its column names');
  const callers = rows.flatMap(
    (row) => attempt(`${file}: row ${row.number}`, problems.report, () => sheet.callerIn(row)) ?? [],
  );
  if (problems.any) throw problems.toError();
  return callers;
}
