import { expect, test } from 'vitest';
import { localityCellOf } from '../../src/cache/observations/locality.js';
import { keyedDigest } from '../../src/runtime/digest.js';

const cellOf = (pairs, secret) =>
  localityCellOf(
    { kind: 'civic', elements: pairs.map((pair) => ({ name: pair.split('=')[0], value: pair.split('=')[1] })) },
    secret,
  );

test('case, order, empty elements and the street make no other locality', () => {
  expect(cellOf(['A3=ULM', 'country=de', 'A2=', 'RD=Main'])).toBe(cellOf(['country=DE', 'A3=Ulm']));
});

test('a locality that was seen before lends its cell to no other', () => {
  const towns = Array.from({ length: 10_000 }, (_, n) => `A3=town ${n % 5000}`);
  expect(towns.filter((town) => cellOf([town]) !== keyedDigest(town, undefined))).toEqual([]);
  expect(cellOf(['A3=ulm'])).not.toBe(cellOf(['A4=ulm']));
  expect(cellOf(['A3=ulm'])).not.toBe(cellOf(['A3=ulm'], 'a secret'));
  expect(cellOf(['A1=bw'])).not.toBe(cellOf(['A1=bw', 'A3=ulm', 'A3=aalen']));
  expect(cellOf(['A1=bw', 'A3=ulm', 'A3=aalen'])).not.toBe(cellOf(['A1=bw', 'A3=ulm', 'A3=lorch']));
});
