/** An entry's `join`: a sheet whose columns are added to those of each feature. */
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { attempt, InputError, show } from '../../../input/problems.js';
import { visible } from '../../../input/values.js';
import { plainOf } from '../csv/cells.js';
import { decodeCoverageFile } from '../encodings.js';
import { onDisk } from '../packing/folder.js';
import { readSheet } from '../sheets/read-sheet.js';
import { checkRowShape, type Sheet } from '../sheets/sheet.js';
import type { Join, Source } from '../source.js';
import { type Columns, isEmpty, keyOfColumn, spellingOf } from './columns.js';
import { checkRepeatedColumns, rowOfCells, valueIn } from './row.js';
import { namesInBraces } from './templates.js';

/** Enough to see what the unused rows have in common. */
const MAX_SHOWN_ROWS = 5;

interface KeyedRow {
  readonly number: number;
  readonly key: string;
  readonly columns: Columns;
}

/** The source's name is the sheet's path. Throws an InputError, or gives undefined once bad rows are reported. */
export async function readJoin(on: string, file: Source): Promise<Join | undefined> {
  const { uri, server, name, id } = file.defaults;
  const source = { ...file, templateColumns: new Set(namesInBraces(uri, server, name, id).map(spellingOf)) };
  const isKey = (column: string) => spellingOf(column) === spellingOf(on);
  const isKnown = (column: string) =>
    source.templateColumns.has(spellingOf(column)) || keyOfColumn(column, file.options);
  const countKnown = (cells: readonly string[]) => (cells.some(isKey) ? 1 + cells.filter(isKnown).length : 0);
  const sheet = await readSheet(source.name, countKnown, (bytes) => decodeCoverageFile(bytes, source));
  if (sheet.known === 0) throw new InputError(`has no column ${show(on)}, which "join" names as "on"`);
  const rows = keyedRows(sheet, on, source);
  if (!rows) return undefined;

  const byLooseKey = new Map<string, KeyedRow[]>();
  for (const row of rows.values()) byLooseKey.set(loosely(row.key), [...(byLooseKey.get(loosely(row.key)) ?? []), row]);
  const unused = new Set(rows.values());
  const rowWithKey = (key: string): KeyedRow => {
    const exact = rows.get(key);
    if (exact) return exact;
    const [alike, another] = byLooseKey.get(loosely(key)) ?? [];
    if (!alike || another)
      throw new InputError(`its ${on} is ${show(key)}, which no row of ${basename(file.name)} has`);
    const cause = `its ${on} ${show(alike.key)} is taken for ${show(key)}; if that is right, write such keys alike`;
    source.warn(`${source.name}: row ${alike.number}`, cause, 'loose key');
    return alike;
  };
  return {
    on,
    names: sheet.names,
    modified: Math.floor(onDisk(() => statSync(source.name)).mtimeMs),
    rowFor(feature) {
      const value = valueIn(feature, on);
      if (isEmpty(value)) throw new InputError(`has no ${on}, by which "join" finds its row`);
      const row = rowWithKey(keyOf(value));
      unused.delete(row);
      return row.columns;
    },
    warnOfUnusedRows() {
      if (unused.size === 0) return;
      const shown = [...unused].slice(0, MAX_SHOWN_ROWS).map(({ number, key }) => `${show(key)} in row ${number}`);
      const which = shown.join(', ') + (unused.size > shown.length ? ', …' : '');
      source.warn(source.name, `no feature has the ${on} of ${unused.size} of its ${rows.size} rows: ${which}`);
    },
  };
}

function keyedRows(sheet: Sheet, on: string, source: Source): Map<string, KeyedRow> | undefined {
  const rows = new Map<string, KeyedRow>();
  const results = sheet.rows.map((row) =>
    attempt(`${source.name}: row ${row.number}`, source.report, () => {
      checkRowShape(row, sheet);
      const cells = rowOfCells(sheet.names, row.cells.map(plainOf));
      checkRepeatedColumns(cells, source, false);
      const key = keyOf(valueIn(cells.written, on));
      if (key === '') {
        source.warn(`${source.name}: row ${row.number}`, `has no ${on}, so no feature gets it`);
        return true;
      }
      const earlier = rows.get(key);
      if (earlier && JSON.stringify(earlier.columns) !== JSON.stringify(cells.written)) {
        throw new InputError(`has the ${on} ${show(key)} of row ${earlier.number}; a feature can take only one row`);
      }
      if (!earlier) rows.set(key, { number: row.number, key, columns: cells.written });
      return true;
    }),
  );
  if (results.includes(undefined)) return undefined;
  if (rows.size === 0) throw new InputError('has no rows under its column names');
  return rows;
}

function keyOf(value: unknown): string {
  return plainOf(visible(String(value)))
    .normalize()
    .replace(/\s+/g, ' ');
}

/** A spreadsheet drops the leading zeros of a code, and people write names in any case. */
function loosely(key: string): string {
  return key.toLowerCase().replace(/^0+(?=\d+$)/, '');
}
