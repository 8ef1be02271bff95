/** `{Column}` in an entry's `uri`, `server`, `name` or `id`, which stands for that column's value in each row. */
import { expected, InputError, show } from '../../../input/problems.js';
import { visible } from '../../../input/values.js';
import { BRACES, FIELDS, type Fields } from '../../records/fields.js';
import { isPlaceholder } from '../csv/cells.js';
import type { Source } from '../source.js';
import { type Columns, cellsOf, fieldName, isEmpty, spellingOf } from './columns.js';
import { valueIn } from './row.js';

type TemplateKey = 'uri' | 'server' | 'name' | 'id';

/** Ends the warning for braces that name no column. */
export const STRAY_BRACES = 'stays as it is written, braces and all';

export function namesInBraces(...values: (string | readonly string[] | undefined)[]): string[] {
  return [...new Set(values.flat().flatMap((text = '') => [...text.matchAll(BRACES)].map(([, name]) => name)))];
}

/**
 * The entry's defaults with the row's values filled in, and the columns that still hold keys. `written` has the values
 * under the file's own names. Throws an InputError for a value that is missing or does not fit its place.
 */
export function applyTemplates(
  given: Columns,
  written: Columns,
  { defaults, templateColumns }: Source,
): { columns: Columns; defaults: Fields } {
  const keys = (['uri', 'server', 'name', 'id'] as const).filter((key) => defaults[key]?.toString().includes('{'));
  if (!templateColumns || keys.length === 0) return { columns: given, defaults };
  const isReplaced = (column: string) => keys.some((key) => replaces(key, column, defaults, templateColumns));
  const columns = Object.fromEntries(Object.entries(given).filter(([column]) => !isReplaced(column)));
  const own = cellsOf(columns);
  const hasDestination = own.has('uri') || own.has('server');
  const hasMapping = hasDestination ? own.has('uri') : defaults.uri !== undefined;
  const isNeeded = (key: TemplateKey) => (isDestination(key) ? !hasDestination : hasMapping && !own.has(key));
  const filled = keys.filter(isNeeded).map((key) => {
    const values = [defaults[key] ?? []].flat().map((text) => fill(text, key, written, templateColumns));
    return [key, isDestination(key) ? values.flat() : values[0]];
  });
  return { columns, defaults: { ...defaults, ...Object.fromEntries(filled) } };
}

function isDestination(key: string | undefined): boolean {
  return key === 'uri' || key === 'server';
}

/**
 * Whether the template takes the place of a column that would otherwise hold its key: one that it is made from, or the
 * plain `NAME` or `ID` that most layers have.
 */
function replaces(key: TemplateKey, column: string, defaults: Fields, known: ReadonlySet<string>): boolean {
  const spelling = spellingOf(column);
  const held = fieldName(spelling);
  if (isDestination(key) ? !isDestination(held) : held !== key) return false;
  const named = namesInBraces(defaults[key]).map(spellingOf);
  return named.includes(spelling) || (spelling === key && !isDestination(key) && named.some((name) => known.has(name)));
}

function fill(template: string, key: TemplateKey, written: Columns, known: ReadonlySet<string>): unknown {
  const masked = template.replace(BRACES, (braces) => 'x'.repeat(braces.length));
  const text = template.replace(BRACES, (braces, name: string, at: number) => {
    if (!known.has(spellingOf(name))) return braces;
    const value = valueIn(written, name);
    if (isEmpty(value) || typeof value === 'object' || isPlaceholder(String(value))) {
      throw new InputError(expected(`a value in its column ${show(name)} for the entry's ${key}`, value));
    }
    const plain = visible(String(value)).normalize().toWellFormed();
    if (braces === template || !isDestination(key)) return plain;
    const [before, after] = [masked.slice(0, at), masked.slice(at)];
    return key === 'server' || isInHost(before, after) ? asHost(plain, name) : escapeInUri(plain, before);
  });
  const parsed = FIELDS[key].safeParse(text);
  if (!parsed.success) throw new InputError(`the entry's ${key}: ${parsed.error.issues[0].message}`);
  return parsed.data;
}

function isInHost(before: string, after: string): boolean {
  if (/^[^:]+:\/\/[^/?#]*$/.test(before)) return !/^[^/?#]*@/.test(after);
  return /^[^/?#]*@[^/;?#]*$/.test(before) || (/^sips?:[^;?]*$/i.test(before) && !after.includes('@'));
}

/** A host's name has no way to escape a character. */
function asHost(value: string, column: string): string {
  if (/^[a-z\d.-]+$/i.test(value)) return value;
  throw new InputError(
    `its ${column} is ${show(value)}, but a host's name takes only the letters a to z, digits, dots and hyphens`,
  );
}

/** A value must not start a new part of the URI. `+` begins a telephone number, and means a space only in a query. */
function escapeInUri(value: string, before: string): string {
  const escaped = encodeURIComponent(/^tel:[^;]*$/i.test(before) ? value.replace(/\s/g, '') : value);
  return before.includes('?') ? escaped : escaped.replaceAll('%2B', '+');
}
