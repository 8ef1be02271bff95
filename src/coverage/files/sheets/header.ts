/** What the columns of a sheet hold, by their names. */
import { InputError, show } from '../../../input/problems.js';
import { civicName } from '../../records/address.js';
import { fieldName, IGNORE, spellingOf } from '../columns/columns.js';
import { checkAddressColumns } from '../columns/unread-columns.js';
import type { FileOptions } from '../source.js';
import type { CountKnown, Sheet } from './sheet.js';

const COORDINATES = new Map([
  ...['latitude', 'lat', 'y', 'pointy'].map((name) => [name, 'latitude'] as const),
  ...['longitude', 'lon', 'lng', 'long', 'x', 'pointx'].map((name) => [name, 'longitude'] as const),
]);

const GEOMETRY_WORDS = ['wkt', 'geom', 'geometry', 'thegeom', 'wktgeom', 'shapearea'];

export interface Column {
  readonly written: string;
  /** A key of a record, a civic element, `latitude`, `longitude` or `ignore`. Undefined for any other column. */
  readonly meaning: string | undefined;
}

export interface SheetHeader {
  readonly columns: readonly Column[];
  /** Whether the rows are points, and not civic addresses. */
  readonly hasPoints: boolean;
  /** The names of the columns that are not read, unless the entry says to ignore them. */
  readonly unread: readonly string[];
}

/** Counts the names of a record's keys, of civic elements and of coordinates. */
export function knownColumns(options: FileOptions = {}): CountKnown {
  return (cells) => new Set(meaningsIn(columnsOf(cells, options))).size;
}

/** Whether one of these columns says where a row applies. */
export function hasPlaceColumn(names: readonly string[], options: FileOptions): boolean {
  return meaningsIn(columnsOf(names, options)).some((meaning) => meaning === 'latitude' || civicName(meaning));
}

/** Throws an InputError if the columns are ambiguous, or give neither a point nor an address. */
export function readHeader({ names }: Sheet, options: FileOptions = {}): SheetHeader {
  const columns = columnsOf(names, options);
  const meanings = meaningsIn(columns);
  const hasPoints = meanings.includes('latitude') || meanings.includes('longitude');
  const unread = columns.filter(({ written, meaning }) => written && !meaning).map(({ written }) => written);
  checkMeanings(columns);
  if (hasPoints) {
    const missing = ['latitude', 'longitude'].find((name) => !meanings.includes(name));
    if (missing) throw new InputError(`has one column of coordinates, but none for the ${missing}`);
  } else checkCivic(meanings, unread);
  return { columns, hasPoints, unread };
}

function meaningsIn(columns: readonly Column[]): string[] {
  return columns.flatMap(({ meaning }) => meaning ?? []);
}

function columnsOf(cells: readonly string[], options: FileOptions): Column[] {
  const given = cells.map((cell) => options.columns?.get(spellingOf(cell)));
  const hasLatitude = cells.some((cell) => /^lat/i.test(cell));
  return cells.map((written, i) => {
    // Without a unit or a note: `Latitude (°)`.
    const spelling = spellingOf(written.normalize('NFKC').replace(/\s*[([].*[)\]]$/, ''));
    const own = fieldName(spelling) ?? civicName(written) ?? civicName(spelling) ?? COORDINATES.get(spelling);
    // Beside degrees, X and Y are most often the same place in a projection.
    const displaced = (own !== undefined && given.includes(own)) || (hasLatitude && /^(?:point)?[xy]$/.test(spelling));
    return { written, meaning: given[i] ?? (displaced ? IGNORE : own) };
  });
}

function checkMeanings(columns: readonly Column[]): void {
  for (const [i, { written, meaning }] of columns.entries()) {
    if (meaning === undefined || meaning === IGNORE) continue;
    const earlier = columns.slice(0, i).find((other) => other.meaning === meaning);
    // Two names for one key of a record are settled row by row, as in every format.
    if (earlier && (!fieldName(meaning) || spellingOf(earlier.written) === spellingOf(written))) {
      throw new InputError(`its columns ${show(earlier.written)} and ${show(written)} both hold ${meaning}`);
    }
  }
}

function checkCivic(meanings: readonly string[], unread: readonly string[]): void {
  const geometryColumn = unread.find((name) => GEOMETRY_WORDS.includes(spellingOf(name)));
  if (geometryColumn) {
    throw new InputError(
      `has the column ${show(geometryColumn)}, but areas are not read from a sheet; export a GeoPackage or GeoJSON`,
    );
  }
  checkAddressColumns(unread, meanings, 'has');
  if (!meanings.some((meaning) => civicName(meaning))) {
    throw new InputError(
      'is neither GeoJSON nor a sheet with a row of column names that has civic elements (country, A1, PC, …) ' +
        'or latitude and longitude; the entry\'s "columns" can give other names',
    );
  }
}
