import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compareRoutes } from '../../../src/coverage/compare/routes.js';
import { address, box, NOW, point, polygon, SOS } from '../places.js';
import { island, own, tableWith, tree } from '../records.js';

const METRE = 1 / 111_000;
const area = (name, ring, more?) => own(name, polygon(ring), more);
const routing = (records) =>
  Array.isArray(records)
    ? routing({ coverage: records })
    : { coverage: tableWith(...records.coverage), fallback: tableWith(...(records.fallback ?? [])) };
const compared = (before, after, time = NOW) => compareRoutes(routing(before), routing(after), time);
const short = (destination) => destination.join(' ').replaceAll(/sip:|@psap|\.example/g, '') || 'none';
const moves = ({ ground }) =>
  ground.map(({ from, to, km2 }) => `${short(from)}>${short(to)} ${Math.round(km2 / 1230)}`);

describe('ground, in tenths of a square degree', () => {
  const [west, east] = [area('a', box(0, 0, 1, 1)), area('b', box(0, 1, 1, 2))];
  const bowTie = [0, 2, 1, 3].map((corner) => box(0, 0, 1, 1)[corner]);
  test.each([
    [
      'a moved border and a lost edge',
      [west, east],
      [area('a', box(0, 0.1, 1, 0.5)), area('b', box(0, 0.5, 1, 2))],
      ['a>b 5', 'a>none 1'],
    ],
    ['a city that its county takes back', [west, area('city', box(0, 0, 1, 0.2))], [west], ['city>a 2']],
    [
      'a county that changes around its city',
      [west, area('city', box(0, 0, 1, 0.2))],
      [area('new', box(0, 0, 1, 1)), area('city', box(0, 0, 1, 0.2))],
      ['a>new 8'],
    ],
    [
      'an area split among records of one destination',
      [west],
      [area('a', box(0, 0, 1, 0.3)), area('a', box(0, 0.3, 1, 1))],
      [],
    ],
    [
      'two records that swap their order',
      [west, area('b', box(0, 0, 1, 1))],
      [area('b', box(0, 0, 1, 1)), west],
      ['a>b 10'],
    ],
    ['an area left to a record for everywhere', [west, tree('guide')], [tree('guide')], ['a>guide 10']],
    [
      'an area left to the fallback',
      [west, east],
      { coverage: [east], fallback: [own('relay', polygon(box(0, 0, 1, 0.7)))] },
      ['a>relay 7', 'a>none 3'],
    ],
    ['a second URI', [west], [{ ...west, uris: [...west.uris, 'tel:911'] }], ['a>a tel:911 10']],
    [
      'an area over the 180th meridian',
      [area('a', box(0, 179.5, 1, -179.5))],
      [area('a', box(0, 179.9, 1, -179.8))],
      ['a>none 7'],
    ],
    ['a ring that crosses itself', [area('a', [...bowTie, bowTie[0]])], [west], ['none>a 5']],
    ['a record that has yet to start', [west], [west, area('b', box(0, 0, 1, 0.5), { start: NOW + 1 })], []],
  ])('%s', (_, before, after, expected) => {
    const found = compared(before, after);
    expect([moves(found), found.slivers.count]).toEqual([expected, 0]);
  });

  test('a service has the changes of those above it, except where its own records win', () => {
    const fire = area('fire', box(0, 0, 1, 0.4), { service: `${SOS}.fire` });
    const found = compared([west, fire], [area('new', box(0, 0, 1, 1)), fire]);
    expect([moves(found), found.ground.map(({ service }) => service)]).toEqual([
      ['a>new 10', 'a>new 6'],
      [SOS, `${SOS}.fire`],
    ]);
  });

  test.each([
    [0, 8, 0, 1],
    [0, 14, 1, 0],
    [70, 8, 0, 1],
    [70, 14, 1, 0],
  ])('at latitude %i a border that moves by %i m gives %i changes and %i slivers', (lat, metres, changes, slivers) => {
    const table = (lon) => [area('a', box(lat, 0, lat + 1, lon)), area('b', box(lat, lon, lat + 1, 2))];
    const found = compared(table(1), table(1 + (metres * METRE) / Math.cos((lat * Math.PI) / 180)));
    expect([found.ground.length, found.slivers.count]).toEqual([changes, slivers]);
  });
});

test('a caller lies in a change exactly if the two tables route it differently', () => {
  const place = fc.record({
    name: fc.constantFrom('a', 'b', 'c'),
    lat: fc.integer({ min: -3, max: 3 }),
    lon: fc.integer({ min: -3, max: 3 }),
    radius: fc.integer({ min: 1, max: 3 }),
    points: fc.constantFrom(4, 9, 1200),
  });
  const records = fc.array(
    place.map(({ name, lat, lon, radius, points }) => area(name, island(lat, lon, radius, points))),
    { maxLength: 3 },
  );
  const callers = Array.from({ length: 400 }, (_, i) =>
    point(((i * 0.618034) % 1) * 12 - 6.0001, (i / 400) * 12 - 6.0003),
  );
  fc.assert(
    fc.property(records, records, records, (common, removed, added) => {
      const tables = [
        [...common, ...removed],
        [...added, ...common],
      ];
      const { ground } = compared(tables[0], tables[1]);
      const [before, after] = tables.map((list) => tableWith(...list));
      for (const caller of [...callers, ...ground.map(({ at }) => point(at.lat, at.lon))]) {
        const [from, to] = [before, after].map((table) => table.match(SOS, caller, NOW)[0]?.uris[0]);
        const holding = ground.filter(({ polygons }) => polygons.some((one) => one.place(caller.at) === 'inside'));
        expect(holding.map((change) => [change.from[0], change.to[0]])).toEqual(from === to ? [] : [[from, to]]);
      }
    }),
    { numRuns: 25, seed: 18 },
  );
});

describe('addresses', () => {
  const at = (name, elements) => own(name, address({ country: 'US', ...elements }));
  const [state, town, code] = [
    at('state', { A1: 'NJ' }),
    at('town', { A1: 'NJ', A3: 'Newark' }),
    at('code', { A1: 'NJ', PC: '07102' }),
  ];
  test.each([
    ['a town that its state takes back', [state, town], [state], ['US NJ Newark: town>state']],
    ['a state that changes around its town', [state, town], [at('new', { A1: 'NJ' }), town], ['US NJ: state>new']],
    ['another spelling', [town], [at('town', { A1: 'nj', A3: 'NEWARK' })], []],
    ['a town that goes where its state did', [state], [state, at('state', { A1: 'NJ', A3: 'Newark' })], []],
    ['a town and a postal code that swap their order', [town, code], [code, town], ['US NJ Newark 07102: town>code']],
    ['a new default', [town, tree('old')], [town, tree('new')], [': old>new']],
  ])('%s', (_, before, after, expected) => {
    const lines = compared(before, after).addresses.map(
      ({ civic, from, to }) => `${Object.values(civic).join(' ')}: ${short(from)}>${short(to)}`,
    );
    expect(lines).toEqual(expected);
  });
});
