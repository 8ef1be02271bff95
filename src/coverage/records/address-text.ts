/** An address on one line, as people type it: `country=US, A1=TX, A3=Austin`. */
import { InputError, show, unknownKey } from '../../input/problems.js';
import { CIVIC_NAMES } from '../../location/civic.js';
import type { CivicAddress } from '../../location/location.js';
import { addressOf, civic, civicName } from './address.js';

const EXAMPLE = 'country=US, A1=TX, A3=Austin';

/** The elements that everyday words stand for in most countries. They are suggested, never assumed. */
const EVERYDAY_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    A1: 'state province region',
    A2: 'county district',
    A3: 'city town village',
    RD: 'street road',
    HNO: 'number house',
    PC: 'zip zipcode postcode postal',
  }).flatMap(([element, words]) => words.split(' ').map((word) => [word, element] as const)),
);

/** A quoted value, which is skipped, or a word after a separator with `=` or `:` behind it. */
const NAME = /(?<=[=:]\s*)["“][^"”]*["”]|(?<=^|[\s,;&|])((?:\{[^{}]*\})?[\w.-]+)\s*([=:])/g;
const SEPARATORS = ',;&| \t\r\n';
const QUOTED = /^["“]([^"”]*)["”]$/;
/** Punctuation, or an element's name without its `=`. */
const MAY_BE_TWO = /[,;|=:]|\s(?:country|A[1-6]|PC|HNO)\b/i;
/** Elements of free text, in which punctuation is usual. */
const FREE_TEXT = /^(?:LOC|LMK|NAM|\{.*)$/;

export interface TypedAddress {
  readonly address: CivicAddress;
  /** Where the text may mean something else than was read. A slip there would give another route without any error. */
  readonly doubts: readonly string[];
}

/** Throws an InputError that says what to mend. */
export function parseAddress(text: string): TypedAddress {
  const elements: Record<string, string> = {};
  const doubts: string[] = [];
  for (const [key, written] of pairsIn(text.trim())) {
    const name = civicName(key);
    if (name === undefined) throw new InputError(unknownElement(key));
    if (name in elements) throw new InputError(`${name} is given twice; keep one`);
    const quoted = QUOTED.exec(written)?.[1];
    const value = (quoted ?? written).trim();
    if (value === '') throw new InputError(`${name} has no value; give it one, or leave it out`);
    if (quoted === undefined && !FREE_TEXT.test(name) && MAY_BE_TWO.test(value)) {
      doubts.push(
        `${name} was read as ${show(value)}; give each element its own name and =, or put one value in quotes`,
      );
    }
    elements[name] = value;
  }
  const parsed = civic.safeParse(elements);
  if (!parsed.success) {
    const [{ path, message }] = parsed.error.issues;
    throw new InputError([...path, message].join(': '));
  }
  if (!('country' in parsed.data)) doubts.push('the address has no country, so no record with a country can match it');
  return { address: addressOf(parsed.data), doubts };
}

/** The address as `parseAddress` reads it. */
export function formatAddress({ elements }: CivicAddress): string {
  return elements.map(({ name, value }) => `${name}=${MAY_BE_TWO.test(value) ? `"${value}"` : value}`).join(', ');
}

/** Each name with the text up to the next name, so a value may have commas and spaces of its own. */
function pairsIn(text: string): [string, string][] {
  // Prose has colons too, so a colon counts only after a word that names an element.
  const names = [...text.matchAll(NAME)].filter(
    ([, key, sign]) => sign === '=' || (sign === ':' && (civicName(key) || EVERYDAY_NAMES.has(key.toLowerCase()))),
  );
  const before = withoutLastSeparators(text.slice(0, names[0]?.index));
  if (before || names.length === 0) throw new InputError(`expected elements such as ${EXAMPLE}, got ${show(before)}`);
  return names.map(({ 0: whole, 1: key, index }, i) => [
    key,
    withoutLastSeparators(text.slice(index + whole.length, names[i + 1]?.index)).trim(),
  ]);
}

function withoutLastSeparators(text: string): string {
  let end = text.length;
  while (end > 0 && SEPARATORS.includes(text[end - 1])) end--;
  return text.slice(0, end);
}

function unknownElement(key: string): string {
  const meant = EVERYDAY_NAMES.get(key.toLowerCase());
  const suggestion = meant ? `did you mean "${meant}"?` : /did you mean.*/.exec(unknownKey(key, CIVIC_NAMES))?.[0];
  const usual =
    'the usual ones are country, A1 (state), A2 (county), A3 (city), RD (street), HNO (number) and PC (postcode)';
  return `${show(key)} is no element of an address; ${suggestion ?? usual}`;
}
