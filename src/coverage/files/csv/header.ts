/** Finds a sheet's separator and its row of column names, under whatever titles stand above it. */
import { parse } from 'csv-parse/sync';
import { InputError, show } from '../../../input/problems.js';
import { civicName } from '../../records/address.js';
import { fieldName, spellingOf } from '../columns/columns.js';
import { checkAddressColumns } from '../columns/unread-columns.js';
import { IGNORE } from '../options.js';
import type { Source } from '../source.js';

const SEPARATORS = [',', ';', '\t', '|'];
/** More than any title, notes and empty rows take. */
const MAX_TITLE_ROWS = 50;
/** How many characters are searched for the header: enough for MAX_TITLE_ROWS. */
const HEAD_LENGTH = 100_000;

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

export interface Header {
  readonly separator: string;
  /** Counted from 0. */
  readonly row: number;
  readonly columns: readonly Column[];
  /** Whether the rows are points, and not civic addresses. */
  readonly hasPoints: boolean;
  /** The names of the columns that are not read, unless the entry says to ignore them. */
  readonly unread: readonly string[];
}

/** Empty rows are kept, so that rows have the numbers that a spreadsheet shows. */
export function rowsOf(text: string, delimiter: string, to?: number): string[][] {
  return parse(text, {
    delimiter,
    to,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
  });
}

/** The header is the row with the most known column names. Throws an InputError if its columns are ambiguous. */
export function headerOf(text: string, source: Source): Header {
  let best = { separator: ',', row: 0, columns: [] as Column[], known: 0 };
  let mistake: unknown;
  const head = text.slice(0, HEAD_LENGTH);
  for (const separator of SEPARATORS) {
    // One row more each time, so that a mistake further down does not hide the header.
    for (let row = 0; row < MAX_TITLE_ROWS; row++) {
      let cells: string[] | undefined;
      try {
        cells = rowsOf(head, separator, row + 1)[row];
      } catch (error) {
        mistake ??= error;
      }
      if (!cells) break;
      const columns = columnsOf(cells, source);
      const known = new Set(columns.flatMap(({ meaning }) => meaning ?? [])).size;
      if (known > best.known) best = { separator, row, columns, known };
    }
  }
  if (best.known === 0 && mistake) throw mistake;
  const meanings = best.columns.flatMap(({ meaning }) => meaning ?? []);
  const hasPoints = meanings.includes('latitude') || meanings.includes('longitude');
  const unread = best.columns.filter(({ written, meaning }) => written && !meaning).map(({ written }) => written);
  checkMeanings(best.columns);
  if (hasPoints) {
    const missing = ['latitude', 'longitude'].find((name) => !meanings.includes(name));
    if (missing) throw new InputError(`has one column of coordinates, but none for the ${missing}`);
  } else checkCivic(meanings, unread);
  return { ...best, hasPoints, unread };
}

function columnsOf(cells: readonly string[], { options }: Source): Column[] {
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
      `has the column ${show(geometryColumn)}, but areas are not read from CSV; export GeoJSON or a Shapefile`,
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
