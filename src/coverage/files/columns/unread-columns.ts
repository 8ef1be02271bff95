/** Columns that are not read, but look as if a route depended on them. */

import { InputError, show } from '../../../input/problems.js';
import type { Fields } from '../../records/fields.js';
import type { Source } from '../source.js';
import { type Columns, fieldName, IGNORE, isEmpty, spellingOf } from './columns.js';

/**
 * Common and NENA names for civic elements. Left unread, such a column would make a town's row match its whole
 * country.
 */
const ADDRESS_WORDS = new Map(
  Object.entries({
    country: 'countrycode',
    A1: 'state province region',
    A2: 'county district parish',
    A3: 'city town municipality incmuni',
    A4: 'uninccomm',
    A5: 'nbrhdcomm neighborhood neighbourhood',
    RD: 'street road stname',
    PC: 'zip zipcode postcode postalcode plz',
    PCN: 'postcomm',
  }).flatMap(([element, words]) => words.split(' ').map((word) => [word, element] as const)),
);

const SERVICE = /^\s*urn:(?:\w+:)?service:/i;
const START = /^(?:effective|startdate|validfrom)/;
const END = /^(?:expir|enddate|valid(?:to|until))/;

/** Throws an InputError if a column looks like an element that the address lacks. `subject` starts its message. */
export function checkAddressColumns(unread: readonly string[], elements: readonly string[], subject: string): void {
  const hints = unread.flatMap((name) => {
    const element = ADDRESS_WORDS.get(spellingOf(name));
    return element && !elements.includes(element) ? [`${name}: ${element}`] : [];
  });
  if (hints.length === 0) return;
  throw new InputError(
    `${subject} columns that look like parts of an address; if they say where a record applies, give the entry ` +
      `"columns: { ${hints.join(', ')} }", and if not, name them there with "${IGNORE}"`,
  );
}

/** A layer has many columns of its own, so this warns only of those that seem to hold a key which the record lacks. */
export function warnOfUnread(columns: Columns, fields: Fields, { name, warn }: Source): void {
  for (const [column, value] of Object.entries(columns)) {
    const spelling = spellingOf(column);
    if (spelling === IGNORE || fieldName(spelling) || isEmpty(value)) continue;
    const key = keyLike(spelling, value);
    if (key === undefined || fields[key] !== undefined) continue;
    warn(
      name,
      `its column ${show(column)} is not read; give the entry "columns: { ${column}: ${key} }", or "${IGNORE}"`,
    );
  }
}

function keyLike(spelling: string, value: unknown): keyof Fields | undefined {
  if (typeof value === 'string' && SERVICE.test(value)) return 'service';
  return START.test(spelling) ? 'effective' : END.test(spelling) ? 'expire' : undefined;
}
