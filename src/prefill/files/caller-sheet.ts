/** A sheet with a caller in each row, which is read as leniently as a sheet of coverage. */
import { checkAddressColumns } from '../../coverage/files/columns/unread-columns.js';
import { checkCivicCell, plainOf, positionOf } from '../../coverage/files/csv/cells.js';
import { knownColumns, readHeader, type SheetHeader } from '../../coverage/files/sheets/header.js';
import { readSheet } from '../../coverage/files/sheets/read-sheet.js';
import { checkRowShape, type Sheet, type SheetRow } from '../../coverage/files/sheets/sheet.js';
import { addressOf, civic, civicName } from '../../coverage/records/address.js';
import { expected, InputError, show } from '../../input/problems.js';
import type { Location } from '../../location/location.js';
import { isServiceUrn } from '../../lost/services.js';

/** The name of the column, with its unit or without. Another unit must not pass for metres. */
const RADIUS = /^radius(?:[ _]*[([]?(?:m|metres|meters)[)\]]?)?$/i;
/** Three digits after a comma or a point may as well be thousands. */
const METRES = /^(?![1-9]\d{0,2}[.,]\d{3}$)\d{1,7}(?:[.,]\d+)?$/;
const COLUMNS =
  'needs a row of column names with latitude and longitude, or with civic elements as RFC 5139 names them ' +
  '(country, A1, A3, RD, PC, …)';

export class CallerSheet {
  readonly names: readonly string[];
  readonly rows: readonly SheetRow[];
  readonly #sheet: Sheet;
  readonly #header: SheetHeader;

  /** Takes CSV or `.xlsx`. Throws an InputError. */
  static async read(file: string): Promise<CallerSheet> {
    return new CallerSheet(await readSheet(file, knownColumns()));
  }

  private constructor(sheet: Sheet) {
    this.#sheet = sheet;
    this.#header = withOwnAdvice(() => readHeader(sheet));
    this.names = sheet.names;
    this.rows = sheet.rows;
    const odd = this.#header.unread.find((column) => /^radius/i.test(column) && !RADIUS.test(column));
    if (odd) throw new InputError(`has the column ${show(odd)}; give it in metres, and name it "radius"`);
    if (this.rows.length === 0) throw new InputError('has no rows under its column names');
  }

  /**
   * Throws an InputError. In a sheet with both coordinates and addresses, a row gives the `preferred` form, or else the
   * one that it has. With no preference, every row needs coordinates.
   */
  callerIn(row: SheetRow, preferred?: 'coordinates' | 'address'): { location: Location; service?: string } {
    checkRowShape(row, this.#sheet);
    const { columns, hasPoints, unread } = this.#header;
    const values: Record<string, string> = {};
    for (const [i, { written, meaning }] of columns.entries()) {
      const [key, value] = [RADIUS.test(written) ? 'radius' : meaning, plainOf(row.cells[i] ?? '')];
      if (key && value) values[key] = value;
    }
    const { service, latitude, longitude } = values;
    if (service && !isServiceUrn(service))
      throw new InputError(expected('a service URN such as urn:service:sos', service));
    const wantsAddress = preferred === 'address' || (preferred === 'coordinates' && !latitude && !longitude);
    if (hasPoints && !(wantsAddress && Object.keys(values).some(civicName)))
      return { location: shapeOf(values), service };
    const meanings = columns.flatMap(({ meaning }) => meaning ?? []);
    withOwnAdvice(() => checkAddressColumns(unread, meanings, 'has'));
    return { location: addressIn(values), service };
  }
}

/** The advice for a sheet of coverage speaks of its entry in the configuration, which this sheet does not have. */
function withOwnAdvice<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError && error.message.includes('entry'))) throw error;
    const [, renamings] = /columns: \{ (.*) \}/.exec(error.message) ?? [];
    throw new InputError(renamings ? `${COLUMNS}; rename ${renamings.replaceAll(': ', ' to ')}` : COLUMNS);
  }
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
