/** Civic records that will not match the addresses that their author had in mind. */

import { show } from '../../input/problems.js';
import { type CivicFields, civicFieldsOf } from '../../location/civic.js';
import type { CoverageRecord } from '../records/record.js';
import { compete, groupBy, nameBeside, type Warning } from './warning.js';

/** The digits of a postal code, in countries where some start with a zero. */
const POSTAL_DIGITS = new Map([
  ...'us pr de fr it es fi ee lt mx ua tr kr my dz'.split(' ').map((country) => [country, 5] as const),
  ...'no au za'.split(' ').map((country) => [country, 4] as const),
]);

/** Curly apostrophes and long dashes, which a word processor puts in place of those that callers' addresses have. */
const TYPOGRAPHIC = /[\u2010-\u2015\u2018\u2019]/;

interface RecordAddress {
  readonly record: CoverageRecord;
  readonly fields: CivicFields;
}

/** Takes records of one service. */
export function* lintAddresses(records: readonly CoverageRecord[]): Generator<Warning> {
  const civic = records.flatMap(
    (record) => record.region?.addresses.map((address) => ({ record, fields: civicFieldsOf(address) })) ?? [],
  );
  for (const { record, fields } of civic) {
    const [country, code] = [fields.get('country'), fields.get('PC') ?? ''];
    const warning = (cause: string): Warning => ({ kind: 'address', place: record.origin, cause });
    if (!country) yield warning('has no country, so it matches in every country; merged cells leave such gaps');
    else if (/^\d+$/.test(code) && code.length < (POSTAL_DIGITS.get(country) ?? 0)) {
      yield warning(`its postal code ${show(code)} is too short; a spreadsheet may have dropped a leading zero`);
    }
    const odd = record.region?.addresses[0].elements.find(({ value }) => TYPOGRAPHIC.test(value));
    if (odd) yield warning(`its ${odd.name} ${show(odd.value)} will not match an address with a plain ' or -`);
  }
  const kinds = [...groupBy(civic, ({ fields }) => [...fields.keys()].join(' ')).values()];
  for (const [i, ours] of kinds.entries()) {
    for (const theirs of kinds.slice(0, i))
      if (ours[0].fields.size === theirs[0].fields.size) yield* tieWarnings(ours, theirs);
  }
}

/** Two groups of addresses with equally many elements, say towns and postal codes, can tie. Warns of the first pair. */
function tieWarnings(ours: readonly RecordAddress[], theirs: readonly RecordAddress[]): Warning[] {
  const namesIn = ([{ fields }]: readonly RecordAddress[]) => [...fields.keys()];
  const common = namesIn(ours).filter((name) => theirs[0].fields.has(name));
  const keyOf = ({ fields }: RecordAddress) => JSON.stringify(common.map((name) => fields.get(name)));
  const rivals = groupBy(theirs, keyOf);
  for (const address of ours) {
    const rival = rivals.get(keyOf(address))?.find(({ record }) => compete(record, address.record))?.record;
    if (!rival) continue;
    const cause =
      `has as many elements (${namesIn(ours).join(', ')}) as ${nameBeside(rival, address.record)} ` +
      `(${namesIn(theirs).join(', ')}); for an address that matches two such records, only their order decides`;
    return [{ kind: 'overlap', place: address.record.origin, cause, other: rival.origin }];
  }
  return [];
}
