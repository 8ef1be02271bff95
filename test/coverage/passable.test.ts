import { expect, test } from 'vitest';
import { Region } from '../../src/location/region/region.js';
import { address, box, MINUTE, NOW, point, polygon, SOS } from './places.js';
import { island, own, tableWith, tree } from './records.js';

const rectangle = (...sides) => polygon(box(...sides));
const held = (boundary, ...places) => places.map(([lat, lon]) => boundary.holds(point(lat, lon)));
const county = new Region([rectangle(10, 20, 11, 21)]);
const pass = (table, boundary = county, service = SOS) => table.passableBoundary(boundary, service, 'up.example', NOW);
const WHOLE = { boundary: county, until: Infinity, pending: false };

async function passed(table, boundary = county) {
  expect(pass(table, boundary)).toMatchObject({ boundary: undefined, pending: true });
  await table.settled();
  return pass(table, boundary).boundary;
}

test('a boundary in which no other record wins is passed on as it is, at once', () => {
  const state = tree('up', rectangle(5, 15, 15, 25));
  const tables = [
    [tree('up')],
    [tree('up'), tree('behind'), own('far', rectangle(0, 0, 1, 1)), own('next', rectangle(10, 21, 11, 22))],
    [tree('up'), own('fire', rectangle(10.1, 20.1, 10.2, 20.2), { service: `${SOS}.fire` })],
    [state, tree('country', rectangle(0, 0, 30, 30)), tree('world')],
  ];
  for (const records of tables) {
    const result = pass(tableWith(...records));
    expect(result).toEqual(WHOLE);
    expect(result.boundary).toBe(county);
  }
});

test('so is a detailed boundary within a detailed region', () => {
  const detailed = new Region([polygon(island(48, 16, 0.3, 6000))]);
  const table = tableWith(
    tree('up', polygon(island(48, 16, 1, 6000))),
    tree('next', polygon(island(49, 17, 0.8, 6000))),
  );
  expect(pass(table, detailed).boundary).toBe(detailed);
});

test('a campus of our own is cut out, and the rest is found by its key', async () => {
  const table = tableWith(tree('up'), own('campus', rectangle(10.1, 20.1, 10.2, 20.2)));
  const boundary = await passed(table);
  expect(held(boundary, [10.5, 20.5], [10.15, 20.15])).toEqual([true, false]);
  expect(table.boundaryByKey(boundary.key, NOW)).toBe(boundary);
});

test("what lies outside the tree's regions goes, and a sliver only trims", async () => {
  const table = tableWith(tree('up', rectangle(10.000001, 19, 12, 20.4)), tree('up', rectangle(9, 20.6, 12, 22)));
  expect(held(await passed(table), [10.5, 20.2], [10.5, 20.8], [10.5, 20.5], [10.0000005, 20.2])).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('nothing is left of a boundary where the tree never wins', () => {
  for (const records of [[tree('first'), tree('up')], [tree('up', rectangle(0, 0, 1, 1))]]) {
    expect(pass(tableWith(...records))).toEqual({ ...WHOLE, boundary: undefined });
  }
});

test('it holds until a record starts in it, whatever starts elsewhere', () => {
  const starting = (minutes, place) => own('event', place, { start: NOW + minutes * MINUTE });
  const table = tableWith(
    tree('up'),
    starting(1, rectangle(0, 0, 1, 1)),
    starting(5, rectangle(10.1, 20.1, 10.2, 20.2)),
  );
  expect(pass(table)).toEqual({ ...WHOLE, until: NOW + 5 * MINUTE });
});

test("an address is kept, narrowed to the tree's own, or left out", () => {
  const tirol = { country: 'AT', A1: 'Tirol' };
  const table = tableWith(
    tree('up', address(tirol)),
    tree('up', address({ country: 'AT', A1: 'Wien' })),
    own('lienz', address({ ...tirol, A3: 'Lienz' })),
  );
  const textOf = (elements) =>
    pass(table, new Region([address(elements)])).boundary?.addresses.map((one) =>
      one.elements.map(({ value }) => value).join(),
    );
  expect([{ ...tirol, A3: 'Kufstein' }, { country: 'AT' }, tirol].map(textOf)).toEqual([
    ['AT,Tirol,Kufstein'],
    ['AT,Wien'],
    undefined,
  ]);
});
