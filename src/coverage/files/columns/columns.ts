/** From the properties or columns of a file, named as its owner likes, to the keys of a record. */

import { LRUCache } from 'lru-cache';
import { causesOf, isObject } from '../../../input/objects.js';
import { attempt, keyPath } from '../../../input/problems.js';
import { visible } from '../../../input/values.js';
import { ANY, civicName } from '../../records/address.js';
import { FIELDS, type FieldName, type Fields, fieldsSchema, ONLY_FOR } from '../../records/fields.js';
import type { FileOptions, Source } from '../source.js';
import { yearFirst } from './dates.js';

/** As the new name of a column: it is not read, and gets no warning. */
export const IGNORE = 'ignore';

export type Columns = Readonly<Record<string, unknown>>;

/**
 * From NENA's GIS data model, and two of them as RFC 5222 spells them. Its `Effective` and `Expire` are our own names
 * already.
 */
const NENA_NAMES = new Map<string, FieldName>([
  ['serviceurn', 'service'],
  ['serviceuri', 'uri'],
  ['dsplayname', 'name'],
  ['displayname', 'name'],
  // A Shapefile cuts names to ten letters.
  ['displaynam', 'name'],
  ['servicenum', 'number'],
  ['servicenumber', 'number'],
  ['nguid', 'id'],
  ['dateupdate', 'updated'],
]);

/** A layer often has a `NAME` or `ID` of its own beside NENA's. Neither decides a route, so they may differ. */
export const DESCRIPTIVE: readonly FieldName[] = ['name', 'number', 'id', 'updated'];

const DATES: readonly FieldName[] = ['updated', 'effective', 'expire'];

interface Cell {
  readonly column: string;
  readonly value: unknown;
}

/** ArcGIS and QGIS spell out a missing value when a table is copied. */
export function isEmpty(value: unknown): boolean {
  if (typeof value === 'string') return /^\s*(?:<null>|null)?\s*$/i.test(visible(value));
  return value === null || value === undefined || (Array.isArray(value) && value.length === 0);
}

/** Every row asks for the same few, several times over. */
const spellings = new LRUCache<string, string>({ max: 1000 });

/** One form for `ServiceURN`, `Service URN` and `service_urn`. */
export function spellingOf(column: string): string {
  let spelling = spellings.get(column);
  if (spelling === undefined) {
    spelling = visible(column)
      .normalize('NFKC')
      .toLowerCase()
      .replace(/(?<=[a-z\d])[\s_-]+(?=[a-z\d])/g, '');
    spellings.set(column, spelling);
  }
  return spelling;
}

/** The key of a record that a column of this spelling holds. */
export function fieldName(spelling: string): FieldName | undefined {
  return NENA_NAMES.get(spelling) ?? (Object.hasOwn(FIELDS, spelling) ? (spelling as FieldName) : undefined);
}

/** The key of a record or the civic element that a column holds, once the entry's `columns` is applied. */
export function keyOfColumn(column: string, { columns: names }: FileOptions): string | undefined {
  const given = names?.get(spellingOf(column));
  if (given) return given === IGNORE ? undefined : given;
  const own = fieldName(spellingOf(column)) ?? civicName(column);
  return own && names && [...names.values()].includes(own) ? undefined : own;
}

/** Applies the entry's `columns` option. A renamed column replaces any other that holds the same key. */
export function renamed(columns: Columns, { options, found }: Source): Columns {
  const names = options.columns;
  if (!names) return columns;
  const meaningOf = (column: string) => fieldName(spellingOf(column)) ?? civicName(column) ?? column;
  const taken = new Map<string, unknown>();
  const others = Object.entries(columns).filter(([column, value]) => {
    const spelling = spellingOf(column);
    const name = names.get(spelling);
    if (name === undefined) return true;
    found?.(spelling);
    taken.set(name, value);
    return false;
  });
  return Object.fromEntries([...others.filter(([column]) => !taken.has(meaningOf(column))), ...taken]);
}

/** The filled columns by the key that they hold. Calls `clash` for two that differ on a key that decides routes. */
export function cellsOf(columns: Columns, clash = (_a: string, _b: string) => {}): Map<FieldName, Cell> {
  const cells = new Map<FieldName, Cell>();
  for (const [column, value] of Object.entries(columns)) {
    const spelling = spellingOf(column);
    const key = fieldName(spelling);
    if (key === undefined || isEmpty(value)) continue;
    const earlier = cells.get(key);
    if (earlier && !DESCRIPTIVE.includes(key) && JSON.stringify(earlier.value) !== JSON.stringify(value)) {
      clash(earlier.column, column);
    }
    if (!earlier || NENA_NAMES.has(spelling)) cells.set(key, { column, value });
  }
  return cells;
}

/** The row's name or id, by which a message points to it. */
export function labelOf(columns: Columns): unknown {
  const cells = cellsOf(columns);
  return (cells.get('name') ?? cells.get('id'))?.value;
}

/** The civic elements among the columns, or within a column named `civic`, not yet checked. */
export function civicColumns(columns: Columns): Columns | undefined {
  const nested = cellsOf(columns).get('civic')?.value;
  const elements = [
    ...Object.entries(columns).filter(([column]) => civicName(column)),
    ...Object.entries(isObject(nested) ? nested : {}),
  ].filter(([, value]) => !isEmpty(value) && String(value).trim() !== ANY);
  return elements.length > 0 ? Object.fromEntries(elements) : undefined;
}

/**
 * The row's keys over the defaults, or undefined once its problems are reported. `address` is its civic region, if it
 * has one. Columns that its kind of record does not use are not looked at.
 */
export function fieldsOf(
  columns: Columns,
  address: Columns | undefined,
  place: string,
  { defaults, options, report }: Source,
): Fields | undefined {
  let refused = false;
  const cells = cellsOf(columns, (a, b) => {
    refused = true;
    report(place, `${a} and ${b} mean the same, but their values differ`);
  });
  // A row's own server or URI takes the place of either kind of default.
  const { server, uri, ...others } = defaults;
  const inherited: Fields = cells.has('server') || cells.has('uri') ? others : defaults;
  for (const key of ONLY_FOR[cells.has('uri') || inherited.uri ? 'server' : 'uri']) cells.delete(key);
  cells.delete('civic');
  if (address) cells.set('civic', { column: 'civic', value: address });

  for (const [key, { column, value }] of cells) {
    if (!DATES.includes(key)) continue;
    const date = attempt(`${place}: ${column}`, report, () => yearFirst(value, options.dates));
    cells.set(key, { column, value: date });
    refused ||= date === undefined;
  }

  const parsed = fieldsSchema.safeParse(Object.fromEntries([...cells].map(([key, { value }]) => [key, value])));
  if (!parsed.success) {
    for (const { path, cause } of causesOf(parsed.error)) {
      const column = path[0] === 'civic' ? keyPath(path.slice(1)) : cells.get(path[0] as FieldName)?.column;
      report(`${place}: ${column}`, cause);
    }
  }
  if (!parsed.success || refused) return undefined;
  const civic = address && { ...defaults.civic, ...parsed.data.civic };
  // Several times as fast as spreading, in which Node 20 is slow to add keys.
  return Object.assign({}, inherited, parsed.data, { civic });
}
