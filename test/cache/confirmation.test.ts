import { expect, test } from 'vitest';
import { squareOf } from '../../src/cache/observations/cell.js';
import { broken, maps, silent, slowly } from '../support/forest.js';
import { address, circle, jagged, point, polygon, rectangle, region } from '../support/places.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF, square, TOWN } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

const AREA = { cache: { audit: 0.001 } };
const CONFIRMED = { coverage: [{ server: TREE, cache: 'confirmed' }] };
const DAY = 86_400_000;

/** The county's boundary lacks the hole for its town, which comes without a boundary. */
const enclave = (asked) =>
  (region(TOWN).holds(asked.query.location) ? maps(null, POLICE) : maps(COUNTY, SHERIFF, { ttl: 3 * DAY }))(asked);
const named = (events, name) => events.filter(({ event }) => event === name);

test('a cell is 0.01 degrees square, and wide shapes have cells of their own', () => {
  const cell = squareOf(point(10.205, 20.205));
  expect([point(10.2001, 20.2099), circle(10.205, 20.205, 500)].map(squareOf)).toEqual([cell, cell]);
  const others = [
    point(10.2101, 20.205),
    point(10.205, 20.1999),
    point(-10.205, 20.205),
    point(90, 180),
    point(-90, -180),
  ];
  expect(new Set([cell, ...others.map(squareOf)]).size).toBe(6);
  const wide = [circle(10.205, 20.205, 501), polygon(rectangle(10.195, 20.204, 10.215, 20.206))];
  expect(wide.map(squareOf)).toEqual([-cell, -cell]);
  expect(squareOf(point(0, 180))).toBe(squareOf(point(0, -180)));
});

test('by default a new cell is a hit, and is checked once behind it', async () => {
  const { ask, askAll, now, forest, clock } = await world(maps(COUNTY, SHERIFF), AREA);
  await ask(farm);
  now(slowly(50, maps(COUNTY, SHERIFF)));
  const crowd = await askAll([point(10.401, 20.501), point(10.402, 20.502)]);
  await clock.advance(50);
  expect([...crowd, await ask(point(10.403, 20.503))].map(({ rule }) => rule)).toEqual(['area', 'area', 'area']);
  expect(forest.asked.map(({ query }) => query.locationId === 'check')).toEqual([false, true]);
});

test('checks are limited to 20 a second after the first 50', async () => {
  const { ask, forest, clock } = await world(maps(COUNTY, SHERIFF), AREA);
  const sweep = async (lat) => {
    for (let i = 0; i < 80; i++) expect((await ask(point(lat, 20.105 + i / 100))).rule).toBe('area');
  };
  await ask(farm);
  await sweep(10.5);
  expect(forest.asked).toHaveLength(51);
  await clock.advance(1000);
  await sweep(10.6);
  expect(forest.asked).toHaveLength(71);
});

test('with cache: confirmed, only a cell in which upstream has given these URIs has hits, for maxTtl', async () => {
  const { ask, clock } = await world(enclave, CONFIRMED);
  await ask(farm);
  expect((await ask(mill)).status).toBe('resolver.example; fwd=miss; stored; detail=unconfirmed');
  expect((await ask(point(10.401, 20.501))).rule).toBe('area');
  expect((await ask(point(10.5, 20.5), { recursive: false })).rule).toBe('redirect');
  await clock.advance(DAY - 1);
  await ask(point(10.1, 20.1));
  await clock.advance(1);
  expect((await ask(mill)).rule).toBe('upstream');
  expect((await ask(square)).uri).toBe(POLICE);
});

test('a wide sector confirms nothing for a point at its centre', async () => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF), CONFIRMED);
  await ask(circle(10.8, 20.8, 15_000));
  now(enclave);
  expect((await ask(square)).uri).toBe(POLICE);
});

test('an address is confirmed by its locality', async () => {
  const home = (A3, RD) => address({ country: 'IS', A2: 'South', A3, RD });
  const { ask } = await world(maps(address({ country: 'IS', A2: 'South' }), SHERIFF), CONFIRMED);
  await ask(home('Hella', 'Main'));
  expect([(await ask(home(' HELLA', 'Side'))).rule, (await ask(home('Vík', 'Main'))).rule]).toEqual([
    'area',
    'upstream',
  ]);
});

test('an unconfirmed area stands in after staleAfter, and at once after a failure', async () => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF), CONFIRMED);
  await ask(farm);
  now(silent);
  expect(await ask(mill)).toMatchObject({ uri: SHERIFF, rule: 'stale', ms: 400 });
  now(broken);
  expect(await ask(square)).toMatchObject({ uri: SHERIFF, rule: 'stale', ms: 0 });
});

test('unconfirmed callers wait for a caller in their own cell, and for no other', async () => {
  const { ask, askAll, now, forest } = await world(enclave, CONFIRMED);
  await ask(farm);
  now(slowly(200, enclave));
  const answers = await askAll([
    point(10.401, 20.509),
    point(10.402, 20.509),
    point(10.401, 20.511),
    point(10.5, 20.2),
  ]);
  expect(answers.map(({ rule, ms }) => `${rule} ${ms}`)).toEqual([
    'upstream 200',
    'area 200',
    'upstream 200',
    'upstream 200',
  ]);
  expect(forest.asked).toHaveLength(4);
});

test('where upstream has given other URIs, the area is a last resort only, and the cell stays mixed', async () => {
  const { ask, now } = await world(enclave, AREA);
  await ask(point(10.701, 20.705));
  await ask(farm);
  now(silent);
  expect(await ask(point(10.702, 20.705))).toMatchObject({ rule: 'last-resort', ms: 2000 });
  now(maps(COUNTY, SHERIFF));
  for (const lat of [10.703, 10.704]) expect((await ask(point(lat, 20.705))).rule).toBe('upstream');
});

test('one wrong hit puts its source on probation, for as long as the contradiction stands', async () => {
  const other = polygon(jagged(39, 39, 41, 41));
  const script = (asked) =>
    (asked.query.location.at.lat > 30 ? maps(other, SHERIFF, { ttl: 3 * DAY }) : enclave)(asked);
  const { ask, events, cache, clock } = await world(script, AREA);
  await ask(farm);
  expect((await ask(square)).uri).toBe(SHERIFF);
  expect(named(events, 'probation')).toEqual([{ event: 'probation', source: TREE }]);
  await clock.advance(DAY - 1);
  await ask(abroad);
  expect([(await ask(point(40.5, 40))).rule, (await ask(point(40.501, 40))).rule]).toEqual(['upstream', 'area']);
  await clock.advance(1);
  expect([(await ask(point(40.7, 40))).rule, cache.probations()]).toEqual(['area', []]);
});

test('with audit: 0 an area is always a hit, and nobody is on probation', async () => {
  const { ask, forest, cache } = await world(enclave);
  await ask(square);
  await ask(farm);
  expect((await ask(point(10.801, 20.801))).rule).toBe('area');
  expect([forest.asked.length, cache.probations()]).toEqual([2, []]);
});

test('a flush removes the observations that it matches, also of an answer on its way', async () => {
  const { ask, now, cache, clock } = await world(maps(null, SHERIFF), CONFIRMED);
  for (const place of [farm, mill, address({ country: 'IS' })]) await ask(place);
  cache.flush({ bbox: { west: 20.205, south: 10.205, east: 20.3, north: 10.3 } });
  expect(cache.usage().observations).toBe(1);
  now(slowly(100, maps(null, SHERIFF)));
  clock.after(50, () => cache.flush({ source: TREE }));
  await ask(square);
  expect(cache.usage().observations).toBe(0);
});

test('a flood of observations keeps to its share, and the oldest go first', async () => {
  const { ask, cache } = await world(maps(COUNTY, SHERIFF), { ...CONFIRMED, cache: { maxMemory: '128KB' } });
  const place = (i) => point(10.105 + Math.floor(i / 50) / 100, 20.105 + (i % 50) / 100);
  for (let i = 0; i < 200; i++) await ask(place(i));
  expect(cache.usage().observations).toBeLessThan(100);
  expect([(await ask(place(199))).rule, (await ask(place(0))).rule]).toEqual(['area', 'upstream']);
});

test('upstream-first compares each answer with what the cache would have given, and a reload ends it', async () => {
  const script = (asked) => maps(asked.query.location === abroad ? null : COUNTY, SHERIFF)(asked);
  const { ask, now, events, cache } = await world(script, { cache: { mode: 'upstream-first' } });
  const round = async () => {
    for (const place of [abroad, circle(10.99, 20.5, 5000), farm]) await ask(place);
    return named(events.splice(0), 'compared').map(({ agreed }) => agreed);
  };
  expect([await round(), await round()]).toEqual([[], [true, true, true]]);
  now(broken);
  expect(await round()).toEqual([]);
  now(maps(null, POLICE));
  expect(await round()).toEqual([false, false, false]);
  cache.mode = 'cache-first';
  expect((await ask(abroad)).rule).toBe('question');
});

test.each(['Prism', 'Sphere'])('a %s is no area', async (kind) => {
  const boundary = kind === 'Prism' ? { ...COUNTY, kind, height: 30 } : { ...circle(10.3, 20.3, 50_000), kind };
  const { ask } = await world(maps(boundary, SHERIFF));
  expect([(await ask(farm)).reason, (await ask(mill)).rule]).toEqual(['height', 'upstream']);
});

test("RFC 7459's confidence is forwarded, and leaves a question plain", async () => {
  const confidence = { name: 'confidence', namespace: 'urn:ietf:params:xml:ns:geopriv:conf', xml: '<confidence/>' };
  const { ask, forest } = await world(maps(COUNTY, SHERIFF));
  await ask(farm, { locationExtensions: [confidence] });
  expect(forest.asked[0].query.locationExtensions).toEqual([confidence]);
  expect((await ask(mill, { locationExtensions: [confidence] })).rule).toBe('area');
});
