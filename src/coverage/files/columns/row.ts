/** A feature's or a sheet's row of values, under the names that its file gives them. */
import { InputError, show } from '../../../input/problems.js';
import { civicName } from '../../records/address.js';
import type { Source } from '../source.js';
import { type Columns, DESCRIPTIVE, fieldName, IGNORE, isEmpty, keyOfColumn, renamed, spellingOf } from './columns.js';

export interface WrittenRow {
  readonly written: Columns;
  /** Names that stand twice in the row, with different values. `written` has only one of those. */
  readonly repeated?: readonly string[];
}

export function rowOfCells(names: readonly string[], cells: readonly string[]): WrittenRow {
  const values = new Map<string, string>();
  const repeated: string[] = [];
  for (const [i, name] of names.entries()) {
    const cell = cells[i] ?? '';
    if ((values.get(name) ?? cell) !== cell) repeated.push(name);
    values.set(name, cell);
  }
  return { written: Object.fromEntries(values), repeated };
}

/** Whether the entry asks for this column by its name, in `columns`, `join` or braces. */
export function isAskedFor(column: string, { options, templateColumns }: Source): boolean {
  const spelling = spellingOf(column);
  if (templateColumns?.has(spelling) || (options.join && spellingOf(options.join.on) === spelling)) return true;
  return (options.columns?.get(spelling) ?? IGNORE) !== IGNORE;
}

/** Whether a record takes anything from this column. Only a civic record takes civic elements. */
export function isUsed(column: string, source: Source, isCivic = false): boolean {
  const key = keyOfColumn(column, source.options);
  return isAskedFor(column, source) || (key !== undefined && (isCivic || !civicName(key)));
}

/** Throws an InputError if it is in doubt which of two columns is meant. */
export function checkRepeatedColumns({ written, repeated = [] }: WrittenRow, source: Source, isCivic: boolean): void {
  const twice = repeated.find((column) => isUsed(column, source, isCivic));
  if (twice !== undefined) {
    throw new InputError(`has two columns named ${show(twice)}, with different values; rename or delete one`);
  }
  if (!source.options.columns && !source.join && !source.templateColumns?.size) return;
  const seen = new Map<string, string>();
  for (const column of Object.keys(written).filter((name) => isAskedFor(name, source))) {
    const other = seen.get(spellingOf(column)) ?? column;
    if (JSON.stringify(written[other]) !== JSON.stringify(written[column])) {
      throw new InputError(`the entry could mean its column ${show(other)} or ${show(column)}; rename or delete one`);
    }
    seen.set(spellingOf(column), column);
  }
}

/** The value in the column of this name, however that is spelt. */
export function valueIn(columns: Columns, name: string): unknown {
  const spelling = spellingOf(name);
  return Object.entries(columns).find(([column]) => spellingOf(column) === spelling)?.[1];
}

/** A feature's columns with the filled ones of its row in the join sheet on top, but for the column `on`. */
export function overlaid(own: Columns, joined: Columns, on: string): Columns {
  const added = Object.entries(joined).filter(
    ([column, value]) => !isEmpty(value) && spellingOf(column) !== spellingOf(on),
  );
  const spellings = new Set(added.map(([column]) => spellingOf(column)));
  return Object.fromEntries([
    ...Object.entries(own).filter(([column]) => !spellings.has(spellingOf(column))),
    ...added,
  ]);
}

/** As `overlaid`, for columns that are read as keys. Throws an InputError if the two disagree on a route. */
export function withJoined(all: Columns, joined: Columns, on: string, isCivic: boolean, source: Source): Columns {
  // A column that the entry's `columns` names replaces any other for its key.
  const named = Object.entries(joined).flatMap(([column, value]) =>
    isEmpty(value) || spellingOf(column) === spellingOf(on)
      ? []
      : (source.options.columns?.get(spellingOf(column)) ?? []),
  );
  const isReplaced = (column: string) => named.includes(fieldName(spellingOf(column)) ?? civicName(column) ?? '');
  const own = Object.fromEntries(Object.entries(all).filter(([column]) => !isReplaced(column)));
  const columns = overlaid(own, renamed(overlaid({}, joined, on), source), on);
  for (const [column, value] of Object.entries(own)) {
    const key = fieldName(spellingOf(column));
    if (isEmpty(value) || !(key ? !DESCRIPTIVE.includes(key) : isCivic && civicName(column))) continue;
    const other = valueIn(columns, column);
    if (String(value).trim() === String(other).trim()) continue;
    throw new InputError(
      `its ${column} is ${show(value)}, but ${show(other)} in the sheet of "join"; to let the sheet count, give its ` +
        'column another name, and read that with "columns"',
    );
  }
  return columns;
}
