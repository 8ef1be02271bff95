/** Callers from a CSV file, which is read as leniently as a sheet of coverage. */
import { CsvError } from 'csv-parse/sync';
import { ConfigError, Problems } from '../../config/problems.js';
import { checkCivicCell, plainOf, positionOf } from '../../coverage/files/csv/cells.js';
import { type Header, headerOf, rowsOf } from '../../coverage/files/csv/header.js';
import { addressOf, civic, civicName } from '../../coverage/records/address.js';
import { attempt, expected, InputError, show } from '../../input/problems.js';
import { readTextFile } from '../../input/text-file.js';
import type { Location } from '../../location/location.js';
import { isServiceUrn } from '../../lost/services.js';
import type { Caller } from './callers.js';

/** The name of the column, with its unit or without. Another unit must not pass for metres. */
const RADIUS = /^radius(?:[ _]*[([]?(?:m|metres|meters)[)\]]?)?$/i;
/** Three digits after a comma or a point may as well be thousands. */
const METRES = /^(?![1-9]\d{0,2}[.,]\d{3}$)\d{1,7}(?:[.,]\d+)?$/;
const COLUMNS =
  'needs a row of column names with latitude and longitude, or with civic elements as RFC 5139 names them ' +
  '(country, A1, A3, RD, PC, …)';

/** Throws a ConfigError with the problems of all rows. */
export async function readCallers(file: string): Promise<Caller[]> {
  try {
    const { text } = await readTextFile(file);
    const header = headerIn(text, file);
    const rows = rowsOf(text, header.separator);
    const problems = new Problems(() => undefined);
    const callers = rows.flatMap((cells, i) => {
      if (i <= header.row || !holdsData(cells, rows[header.row])) return [];
      return attempt(`${file}: row ${i + 1}`, problems.report, () => callerOf(cells, header)) ?? [];
    });
    if (problems.any) throw problems.toError();
    if (callers.length === 0) throw new InputError('has no rows under its column names');
    return callers;
  } catch (error) {
    if (error instanceof CsvError) {
      throw new ConfigError([`${file}: has a quote in row ${Number(error.records) + 1} that is not closed`]);
    }
    throw error instanceof InputError ? new ConfigError([`${file}: ${error.message}`]) : error;
  }
}

function headerIn(text: string, name: string): Header {
  try {
    const header = headerOf(text, {
      name,
      modified: 0,
      defaults: {},
      options: {},
      report() {},
      warn() {},
      reached() {},
    });
    const odd = header.unread.find((column) => /^radius/i.test(column) && !RADIUS.test(column));
    if (odd) throw new InputError(`has the column ${show(odd)}; give it in metres, and name it "radius"`);
    return header;
  } catch (error) {
    // That message speaks of an entry of the configuration, which a replay does not have.
    throw error instanceof InputError && error.message.includes('entry') ? new InputError(COLUMNS) : error;
  }
}

function callerOf(cells: readonly string[], { columns, hasPoints, separator }: Header): Caller {
  const stray = cells.slice(columns.length).find((cell) => cell !== '');
  if (stray !== undefined) {
    throw new InputError(`has ${show(stray)} past its last column; a value with ${show(separator)} in it needs quotes`);
  }
  const values: Record<string, string> = {};
  for (const [i, { written, meaning }] of columns.entries()) {
    const [key, value] = [RADIUS.test(written) ? 'radius' : meaning, plainOf(cells[i] ?? '')];
    if (key && value) values[key] = value;
  }
  const { service } = values;
  if (service && !isServiceUrn(service))
    throw new InputError(expected('a service URN such as urn:service:sos', service));
  return { location: hasPoints ? shapeOf(values) : addressIn(values), service };
}

function shapeOf({ latitude = '', longitude = '', radius }: Record<string, string>): Location {
  const at = positionOf(latitude, longitude);
  if (radius === undefined) return { kind: 'Point', at };
  if (!METRES.test(radius)) throw new InputError(expected('its radius in metres, with no mark for thousands', radius));
  return { kind: 'Circle', at, radius: Number(radius.replace(',', '.')) };
}

function addressIn(values: Record<string, string>): Location {
  const elements = Object.entries(values).filter(([name]) => civicName(name));
  if (elements.length === 0) throw new InputError('has no value in a civic column such as country or A1');
  for (const [, value] of elements) checkCivicCell(value);
  const parsed = civic.safeParse(Object.fromEntries(elements));
  if (!parsed.success) throw new InputError(parsed.error.issues[0].message);
  return addressOf(parsed.data);
}

/**
 * False for a row that is empty, a ruled line, a comment, a total, or the header again, as where two logs were joined.
 */
function holdsData(cells: readonly string[], names: readonly string[]): boolean {
  if (cells.every((cell) => /^[\s=_-]*$/.test(cell)) || /^(?:#(?: |$)|(?:total|sum):?$)/i.test(cells[0])) return false;
  return !names.every((name, i) => name === (cells[i] ?? ''));
}
