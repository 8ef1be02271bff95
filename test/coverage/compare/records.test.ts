import { expect, test } from 'vitest';
import { compareRecords } from '../../../src/coverage/compare/records.js';
import { finish } from '../../../src/runtime/steps.js';
import { address, box, polygon } from '../places.js';
import { own, tree } from '../records.js';

const square = (lon, size = 1) => polygon(box(0, lon, size, lon + size));
const town = (A3) => address({ country: 'US', A3 });
const compared = (before, after) =>
  Object.values(finish(compareRecords(before, after))).map((records) => records.map(({ origin }) => origin));

test('order, the place in a file and the time of the file are no change', () => {
  const before = [own('a', square(0)), tree('b', square(1))];
  const after = [tree('b', square(1), { origin: 'moved' }), own('a', square(0), { updated: 1 })];
  expect(compared(before, after)).toEqual([[], [], []]);
});

test.each([
  ['its id', own('a', square(0)), own('b', square(5), { id: 'a' })],
  ['its place', tree('a', town('Mill')), own('b', town('Mill'))],
  ['its destination beside a moved border', tree('a', square(0)), tree('a', square(0, 2), { origin: 'b' })],
])('a changed record is known by %s', (_, before, after) => {
  expect(compared([before], [after])).toEqual([[], [], ['b']]);
});

test('a destination alone does not make two places one record, and twins count one by one', () => {
  const at = (origin, place) => tree('state', place, { origin });
  const before = [at('west', square(0)), at('mill', town('Mill')), at('twin', square(9)), at('twin', square(9))];
  const after = [at('east', square(5)), at('ford', town('Ford')), at('twin', square(9))];
  expect(compared(before, after)).toEqual([['east', 'ford'], ['west', 'mill', 'twin'], []]);
});
