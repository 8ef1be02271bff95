/** The civic region of a record (RFC 5139). */
import { z } from 'zod';
import { expected, unknownKey } from '../../input/problems.js';
import { scalar, words } from '../../input/values.js';
import { CIVIC_NAMES } from '../../location/civic.js';
import type { CivicAddress } from '../../location/location.js';

const BY_LOWER_CASE = new Map(CIVIC_NAMES.map((name) => [name.toLowerCase(), name]));
/** An element of RFC 6848, as `{namespace}name`. */
const EXTENSION = /^\{[^\s{}<>"]+\}[a-z_][\w.-]*$/i;
/** Stands for any value, as leaving the element out does. */
export const ANY = '*';

/** "USA" or "Austria" would never match a caller's address, and the call would go to a wider record. */
const country = scalar('a country code of two letters, such as US', (text) =>
  /^[a-z]{2}$/i.test(text) ? text.toUpperCase() : undefined,
);

/** The element that a key or a column names, in any letter case. */
export function civicName(key: string): string | undefined {
  return EXTENSION.test(key) ? key : BY_LOWER_CASE.get(key.trim().toLowerCase());
}

/** The schema of a record's `civic` key. Gives the elements under their standard names. */
export const civic = z
  .record(z.string(), z.unknown(), { error: ({ input }) => expected('an address such as { country: AT }', input) })
  .transform((input, context) => {
    const elements: Record<string, string> = {};
    const refuse = (message: string, ...path: string[]) => context.addIssue({ code: 'custom', message, path });
    const given = Object.entries(input).filter(([, value]) => value !== ANY);
    if (given.length === 0) refuse('the address is empty, so it would match every address; give at least a country');
    for (const [key, value] of given) {
      const name = civicName(key);
      const parsed = (name === 'country' ? country : words).safeParse(value);
      if (name === undefined) refuse(unknownKey(key, CIVIC_NAMES), key);
      else if (name in elements) refuse(`${name} is given twice`, key);
      else if (parsed.success) elements[name] = parsed.data;
      else refuse(parsed.error.issues[0].message, key);
    }
    return elements;
  });

/** In the order of RFC 5139's schema, with extensions last, so that equal addresses hash alike. */
export function addressOf(elements: Readonly<Record<string, string>>): CivicAddress {
  const extensions = Object.keys(elements).filter((name) => EXTENSION.test(name));
  const names = [...CIVIC_NAMES.filter((name) => name in elements), ...extensions.sort()];
  return { kind: 'civic', elements: names.map((name) => ({ name, value: elements[name] })) };
}
