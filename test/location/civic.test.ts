import { expect, test } from 'vitest';
import { CIVIC_NAMES, normalize } from '../../src/location/civic.js';
import { civic, region } from './shapes.js';

const GRAZ = { country: 'AT', A1: 'Steiermark', A3: 'Graz' };

test('values compare without case, spacing and Unicode form, but with accents', () => {
  expect(normalize(' Sankt\u00a0 PO\u0308LTEN\n')).toBe(normalize('sankt pölten'));
  expect(normalize('HAUPTSTRASSE')).toBe(normalize('Hauptstraße'));
  expect(normalize('１２ａ')).toBe('12a');
  expect(normalize('Pölten')).not.toBe(normalize('Polten'));
  expect(normalize('1 2')).not.toBe(normalize('12'));
});

test('the names run from country to ADDCODE', () => {
  expect([CIVIC_NAMES.length, CIVIC_NAMES[0], CIVIC_NAMES.at(-1)]).toEqual([31, 'country', 'ADDCODE']);
});

test('a boundary holds the addresses that match its every element', () => {
  const graz = region(civic(GRAZ));
  expect(graz.holds(civic({ ...GRAZ, A3: 'GRAZ', RD: 'Annenstraße' }))).toBe(true);
  expect(graz.holds(civic({ country: 'AT', A1: 'Steiermark' }))).toBe(false);
  expect(graz.holds(civic({ country: 'AT', A1: 'Steiermark', A4: 'Graz' }))).toBe(false);
  expect(region(civic({ ...GRAZ, '{urn:example}gate': '1' })).holds(civic(GRAZ))).toBe(false);
});

test.each([0, 50])('the longest match counts, among %d other addresses', (others) => {
  const rest = Array.from({ length: others }, (_, i) => civic({ country: 'AT', PC: `${i}` }));
  const all = region(civic({ country: 'AT' }), civic(GRAZ), ...rest);
  expect(
    [GRAZ, { country: 'AT', A3: 'Linz' }, { country: 'DE' }].map((fields) => all.matchLength(civic(fields))),
  ).toEqual([3, 1, -1]);
});

test('an address that says nothing or contradicts itself matches nothing and is not sane', () => {
  for (const address of [civic({}), civic({ A1: ' ' }), civic(GRAZ, { A3: 'Linz' })]) {
    const boundary = region(address);
    expect([boundary.covers(civic(GRAZ)), boundary.covers(address), boundary.sane]).toEqual([false, false, false]);
  }
});

test('an empty element of a boundary is no wildcard', () => {
  const boundary = region(civic({ country: 'AT', A3: '' }));
  expect([boundary.matchLength(civic({ country: 'AT' })), boundary.matchLength(civic(GRAZ))]).toEqual([1, -1]);
});

test('a repeated element of a query matches only if its values agree', () => {
  const graz = region(civic(GRAZ));
  expect(graz.holds(civic(GRAZ, { A3: 'graz' }))).toBe(true);
  expect(graz.holds(civic(GRAZ, { A3: 'Linz' }, { A3: 'Graz' }))).toBe(false);
  expect(graz.holds(civic(GRAZ, { LMK: 'Uhrturm' }, { LMK: 'Schlossberg' }))).toBe(true);
});

test('boundaries overlap if one address could match both', () => {
  const others = [{ country: 'at' }, { PC: '8010' }, { ...GRAZ, A3: 'Leoben' }, {}];
  expect(others.map((fields) => region(civic(GRAZ)).overlaps(region(civic(fields))))).toEqual([
    true,
    true,
    false,
    false,
  ]);
});
