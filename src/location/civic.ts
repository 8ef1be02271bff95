/** Compares civic addresses with civic boundaries, element by element. */
import type { CivicAddress } from './location.js';

/** The elements of RFC 5139, in the order that its schema demands. */
export const CIVIC_NAMES: readonly string[] = (
  'country A1 A2 A3 A4 A5 A6 PRM PRD RD STS POD POM RDSEC RDBR RDSUBBR HNO HNS ' +
  'LMK LOC FLR NAM PC BLD UNIT ROOM SEAT PLC PCN POBOX ADDCODE'
).split(' ');

/** An address's normal values by the element's name. Null where it gives values that differ, which match nothing. */
export type CivicFields = ReadonlyMap<string, string | null>;

const NOT_PLAIN = /[^ -~]|^ | $| {2}/;

/** The form in which values are compared: one case, single spaces, one Unicode form. Accents stay. */
export function normalize(value: string): string {
  if (!NOT_PLAIN.test(value)) return value.toLowerCase();
  // By way of upper case, so that ß is ss and both sigmas are one.
  const folded = value.normalize('NFKC').toLowerCase().toUpperCase().toLowerCase();
  return folded.normalize('NFKC').replace(/\s+/g, ' ').trim();
}

export function civicFieldsOf({ elements }: CivicAddress): CivicFields {
  const fields = new Map<string, string | null>();
  for (const { name, value } of elements) {
    const normal = normalize(value);
    fields.set(name, fields.has(name) && fields.get(name) !== normal ? null : normal);
  }
  return fields;
}

// A query is tested against one region after another, so its fields are kept from call to call.
let last: { address: CivicAddress; fields: CivicFields } | undefined;

export function civicFieldsOfQuery(address: CivicAddress): CivicFields {
  if (last?.address !== address) last = { address, fields: civicFieldsOf(address) };
  return last.fields;
}

/** The number of elements that are not empty; 0 for a boundary that can match no address. */
export function lengthOf(boundary: CivicFields): number {
  let length = 0;
  for (const value of boundary.values()) {
    if (value === null) return 0;
    if (value !== '') length++;
  }
  return length;
}

/** An empty element of a boundary is no wildcard, which would widen it: it wants that element empty or absent. */
export function matches(boundary: CivicFields, address: CivicFields): boolean {
  for (const [name, value] of boundary) {
    const given = address.get(name);
    if (given === undefined ? value !== '' : given !== value) return false;
  }
  return true;
}

/** Whether some address could match both boundaries. */
export function agree(a: CivicFields, b: CivicFields): boolean {
  for (const [name, value] of a) {
    if (b.has(name) && b.get(name) !== value) return false;
  }
  return true;
}
