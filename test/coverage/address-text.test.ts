import { expect, test } from 'vitest';
import { formatAddress, parseAddress } from '../../src/coverage/records/address-text.js';
import { address } from '../support/places.js';

const AUSTIN = address({ country: 'US', A1: 'TX', A3: 'Austin' });

test.each([
  'country=US,A1=TX,A3=Austin',
  'country=US, A1=TX A3=Austin',
  'country=us; a1=TX; a3=Austin;',
  'country=US, A1=TX, A3:Austin',
  'country: US A1: TX A3: Austin',
  ', A3 = Austin,, A1=TX\ncountry=US, ',
  'country=US&A1=TX&A3=Austin',
  'country="US", A1=“TX”, A3="Austin"',
])('%j is Austin', (text) => {
  expect(parseAddress(text)).toEqual({ address: AUSTIN, doubts: [] });
});

test.each([
  ['country=US, A1=TX, a1=OK', 'A1 is given twice'],
  ['country=US, A1=, A3=Austin', 'A1 has no value'],
  ['country=US, A3=""', 'A3 has no value'],
  ['country=US city=Austin', '"city" is no element of an address; did you mean "A3"?'],
  ['country=US, zip: 78701', 'did you mean "PC"?'],
  ['contry=US', 'did you mean "country"?'],
  ['country=US, neighbourhood=Hyde Park', 'the usual ones are country, A1 (state)'],
  ['country=USA', 'country: expected a country code of two letters'],
  ['Austin, country=US', 'got "Austin"'],
  ['', 'expected elements such as'],
])('%j is refused: %s', (text, message) => {
  expect(() => parseAddress(text)).toThrow(message);
});

test.each([
  ['country=US, A1=TX, Austin', 'A1 was read as "TX, Austin"'],
  ['country=US, A1=TX A3 Austin', 'A1 was read as "TX A3 Austin"'],
  ['country=US, A1=TX/A3=Austin', 'A1 was read as "TX/A3=Austin"'],
  ['A1=TX, A3=Austin', 'no country'],
])('%j is in doubt: %s', (text, doubt) => {
  expect(parseAddress(text).doubts).toEqual([expect.stringContaining(doubt)]);
});

test('values keep their own punctuation, and are written so that they read back', () => {
  const fields = { country: 'US', A3: 'Islamorada, Village', RD: 'A1', LOC: 'note: gate=2', '{urn:x:y}pole': '7' };
  expect(parseAddress(formatAddress(address(fields)))).toEqual({ address: address(fields), doubts: [] });
  expect(parseAddress('country=US, LOC=rear, note: ring').address.elements[1].value).toBe('rear, note: ring');
});
