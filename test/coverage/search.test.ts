import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mappingAnswer } from '../../src/coverage/answers/mappings.js';
import { MAX_MAPPINGS, searchAnswer, searchOf } from '../../src/coverage/search/answer.js';
import { distance } from '../../src/location/measure.js';
import { Region } from '../../src/location/region/region.js';
import { address, box, circle, MINUTE, NOW, point, polygon, SOS } from './places.js';
import { own, tableWith, tree } from './records.js';

const PIZZA = 'urn:service:food.pizza';
const HERE = point(48, 16);
const rectangle = (...sides) => polygon(box(...sides));
const shop = (name, lat, place?, more?) => own(name, place, { service: PIZZA, at: { lat, lon: 16 }, ...more });
const element = ([name, text]) => ({ namespace: 'urn:ietf:params:xml:ns:lost-ext', name, text: String(text) });
const queryOf = (location, search?, service = PIZZA) => ({
  service,
  location,
  extensions: search && Object.entries(search).map(element),
});
const answerTo = (table, query) =>
  searchAnswer(table, query, { source: 'us.example', emergency: query.service === SOS, now: NOW });

function found(table, location, search?, service?) {
  const answer = answerTo(table, queryOf(location, search, service));
  return answer?.mappings?.map(({ sourceId }) => sourceId).join() ?? answer?.exceptions[0].kind;
}

const shops = [
  shop('far', 48.1, rectangle(47, 15, 49, 17)),
  shop('near', 48.001),
  shop('mid', 48.01, rectangle(47.9, 15.9, 48.1, 16.1)),
  shop('away', 48.02, rectangle(48.015, 15, 49, 17)),
];
const town = tableWith(...shops);

test.each([
  ['served by, unless it says otherwise', HERE, undefined, 'mid,far'],
  ['served by, the nearest', HERE, { region: true, limit: 1 }, 'mid'],
  ['served by, for a shape with a limit', circle(48, 16, 100), { limit: 1 }, 'mid'],
  ['within a distance', circle(48, 16, 1500), { region: false }, 'near,mid'],
  ['within a distance, the nearest', circle(48, 16, 50_000), { region: 0, limit: 1 }, 'near'],
  ['within a polygon', rectangle(48.015, 15, 48.2, 17), { region: false }, 'far,away'],
  ['within no distance', HERE, { region: false }, 'notFound'],
  ['for the nearest', HERE, { limit: 3 }, 'near,mid,away'],
  ['for the nearest, from afar', point(-40, -100), { region: false, limit: 1 }, 'near'],
  ['with a limit of 0', HERE, { limit: 0 }, 'badRequest'],
])('a search %s', (_, location, search, names) => {
  expect(found(town, location, search)).toBe(names);
});

test('a point without a region serves no place, though its service is known', () => {
  const table = tableWith(shop('near', 48));
  expect([table.match(PIZZA, HERE, NOW), table.listAt(undefined, HERE, NOW, false).services]).toEqual([[], []]);
  expect([table.knows(PIZZA), found(table, HERE)]).toEqual([true, undefined]);
});

test('every mapping of a record with a point says where that is', () => {
  const query = queryOf(HERE);
  for (const { mappings } of [answerTo(town, query), mappingAnswer(town, shops[2], query, 'us.example', NOW)]) {
    expect(mappings[0].extensions).toMatchObject([
      { name: 'serviceLocation', xml: expect.stringContaining('>48.01 16<') },
    ]);
  }
});

test('an answer has only so many mappings, the nearest', () => {
  const table = tableWith(...Array.from({ length: 300 }, (_, i) => shop(`${i}`, 49 - i / 1000)));
  const names = found(table, HERE, { limit: '9'.repeat(400) }).split(',');
  expect([names.length, names[0]]).toEqual([MAX_MAPPINGS, '299']);
});

test('only records in force are found, and the answer ends when another starts', () => {
  const table = tableWith(
    shop('old', 48, undefined, { end: NOW }),
    shop('new', 48, undefined, { start: NOW + MINUTE }),
    shop('open', 49),
  );
  expect(answerTo(table, queryOf(HERE, { limit: 5 })).mappings).toMatchObject([
    { sourceId: 'open', expires: '2030-01-01T00:01:00Z' },
  ]);
});

test('a parent service stands in only where the one asked has nothing', () => {
  const table = tableWith(shop('diner', 48, undefined, { service: 'urn:service:food' }), shop('pizzeria', 48.1));
  expect(found(table, HERE, { limit: 5 })).toBe('pizzeria');
  expect(answerTo(table, queryOf(circle(48, 16, 100), { region: false }))).toMatchObject({
    mappings: [{ sourceId: 'diner' }],
    warnings: [{ exceptions: [{ kind: 'serviceSubstitution' }] }],
  });
});

test('an address is served, but has no distances', () => {
  const wien = address({ country: 'AT', A3: 'Wien' });
  const table = tableWith(shop('chain', 47, address({ country: 'AT' })), shop('local', 48, wien));
  const searches = [undefined, { limit: 1 }, { region: false }];
  expect(searches.map((search) => found(table, wien, search))).toEqual([
    'local,chain',
    'local',
    'locationProfileUnrecognized',
  ]);
});

describe('beside a tree', () => {
  const beside = (record, location = HERE, search = { limit: 1 }) =>
    found(tableWith(shop('near', 48.1), record), location, search);

  test('the points answer before one for everything else', () => {
    expect(beside(tree('rest', undefined, { service: PIZZA }))).toBe('near');
    expect(beside(tree('state', rectangle(47, 15, 49, 17), { service: undefined }))).toBe('near');
  });

  test('a tree for this service and place is asked, and any tree if no point is found', () => {
    expect(beside(tree('guide', rectangle(47, 15, 49, 17), { service: PIZZA }))).toBeUndefined();
    expect(
      beside(tree('rest', undefined, { service: undefined }), circle(48, 16, 100), { region: false }),
    ).toBeUndefined();
  });
});

describe('an emergency query', () => {
  const table = tableWith(
    shop('county', 48.001, rectangle(47, 15, 49, 17), { service: SOS }),
    shop('city', 48.05, rectangle(47.9, 15.9, 48.1, 16.1), { service: SOS }),
    shop('annex', 48, undefined, { service: SOS }),
  );

  test('is no search without the extension, whatever others it has', () => {
    expect([found(table, HERE, undefined, SOS), found(table, HERE, { other: 1 }, SOS)]).toEqual([undefined, undefined]);
  });

  test('with a limit gets the winner first, not the nearest', () => {
    expect([1, 5].map((limit) => found(table, HERE, { limit }, SOS))).toEqual(['city', 'city,county']);
  });

  test('is routed as usual if a search by distance finds nothing', () => {
    expect(found(table, circle(47.95, 16, 10), { region: false }, SOS)).toBeUndefined();
  });
});

test('<limit> and <region> are read as their schema types', () => {
  expect(searchOf(queryOf(HERE, { limit: '+007', region: 1 }))).toEqual({ limit: 7, region: true });
  expect(searchOf({ extensions: [{ ...element(['limit', 'x']), namespace: 'urn:other' }] })).toBeUndefined();
  const bad = [
    [['limit', '']],
    [['limit', -1]],
    [['limit', 1.5]],
    [['region', 'yes']],
    [
      ['region', 0],
      ['region', 1],
    ],
  ];
  for (const pairs of bad) {
    expect(() => searchOf({ extensions: pairs.map(element) })).toThrow(expect.objectContaining({ kind: 'badRequest' }));
  }
});

describe.each([
  ['on the globe', [-90, 90], [-180, 180], 9_000_000],
  ['in a town', [48, 48.1], [16, 16.1], 8000],
  ['at the 180th meridian', [-1, 1], [179, 181], 150_000],
  ['at a pole', [89, 90], [-180, 180], 150_000],
])('%s', (_, lats, lons, reach) => {
  const between = ([min, max]) => fc.integer({ min: 0, max: 1000 }).map((n) => min + ((max - min) * n) / 1000);
  const position = fc.record({ lat: between(lats), lon: between(lons).map((lon) => (lon > 180 ? lon - 360 : lon)) });
  const positions = fc.array(position, { minLength: 1, maxLength: 400, size: 'max' });

  test('a search finds what measuring every point finds', () => {
    const property = fc.property(
      positions,
      position,
      between([1, reach]),
      fc.integer({ min: 1, max: 30 }),
      (all, at, size, limit) => {
        const records = all.map((one, i) => shop(`${i}`, 0, undefined, { at: one }));
        const table = tableWith(...records);
        const sorted = records.toSorted((a, b) => distance(at, a.at) - distance(at, b.at));
        const first = (some) =>
          some
            .slice(0, limit)
            .map(({ id }) => id)
            .join() || 'notFound';
        expect(found(table, { kind: 'Point', at }, { limit })).toBe(first(sorted));
        for (const shape of [
          circle(at.lat, at.lon, size),
          { kind: 'Ellipse', at, major: size, minor: size / 5, orientation: 40 },
        ]) {
          const region = new Region([shape]);
          const inside = sorted.filter((record) => region.covers({ kind: 'Point', at: record.at }));
          expect(found(table, shape, { region: false, limit })).toBe(first(inside));
        }
      },
    );
    fc.assert(property, { seed: 6451, numRuns: 60 });
  });
});
