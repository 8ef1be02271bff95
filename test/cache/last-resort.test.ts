import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { broken, maps, refusing, says, silent, slowly } from '../support/forest.js';
import { MemoryStore } from '../support/memory-store.js';
import { address, circle, geoJson, jagged, point, polygon, rectangle } from '../support/places.js';
import { COUNTY, farm, mill, POLICE, RELAY, SHERIFF } from '../support/valley.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { world } from '../support/world.js';

const NO_CACHE = { expires: 'NO-CACHE' };
const fallback = [{ uri: RELAY }];
const KEEPING = { fallback, cache: { lastResort: { noCache: true, within: '5km' } } };
const home = (A3, HNO) => address({ country: 'IS', A3, RD: 'Main', HNO });
const WEEK = 7 * 86_400_000;

test('a NO-CACHE boundary is never a hit, waits for a slow server, and routes in an outage', async () => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF, NO_CACHE), KEEPING);
  expect([(await ask(farm)).rule, (await ask(farm)).rule]).toEqual(['upstream', 'upstream']);
  now(slowly(1500, maps(COUNTY, SHERIFF, NO_CACHE)));
  expect((await ask(mill)).rule).toBe('upstream');
  now(broken);
  expect(await ask(point(10.9, 20.1))).toMatchObject({ uri: SHERIFF, rule: 'last-resort', mapping: NO_CACHE });
});

test.each([
  ['without lastResort', { fallback }, {}],
  [
    'for a question that is not plain',
    KEEPING,
    { extensions: [{ name: 'wish', namespace: 'urn:example', xml: '<wish/>' }] },
  ],
])('%s, neither a NO-CACHE boundary nor a cell serves another caller', async (_, config, more) => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF, NO_CACHE), config);
  await ask(farm, more);
  now(broken);
  expect((await ask(farm)).uri).toBe(RELAY);
});

test('the nearest observation within the distance routes, as a default mapping, until maxStale', async () => {
  const { ask, now, clock } = await world(
    (asked) => maps(null, asked.query.location === farm ? SHERIFF : POLICE)(asked),
    KEEPING,
  );
  for (const place of [farm, point(10.25, 20.2), home('Vík', '1')]) await ask(place);
  now(silent);
  expect(await ask(point(10.225, 20.205))).toMatchObject({
    uri: SHERIFF,
    rule: 'nearby',
    ms: 2000,
    warnings: ['defaultMappingReturned'],
    mapping: NO_CACHE,
    status: 'resolver.example; fwd=miss; detail=nearby',
  });
  const places = [
    circle(10.235, 20.205, 3000),
    point(10.295, 20.205),
    point(10.305, 20.205),
    home('VÍK', '2'),
    home('Hella', '1'),
  ];
  const uris = [];
  for (const place of places) uris.push((await ask(place)).uri);
  expect(uris).toEqual([POLICE, POLICE, RELAY, POLICE, RELAY]);
  await clock.jump(WEEK + 86_400_000);
  expect((await ask(point(10.225, 20.205))).uri).toBe(RELAY);
});

test('nearby reaches across the 180th meridian', async () => {
  const { ask, now } = await world(maps(null, SHERIFF), KEEPING);
  await ask(point(-17, 179.99));
  now(broken);
  expect((await ask(point(-17, -179.99))).uri).toBe(SHERIFF);
});

test("the caller's own cell goes before a boundary with other URIs, unless that is newer", async () => {
  const { ask, now, clock } = await world(maps(null, POLICE, NO_CACHE), KEEPING);
  const wide = (place) => circle(place.at.lat, place.at.lon, 90_000);
  await ask(wide(mill));
  await clock.advance(1000);
  now(maps(COUNTY, SHERIFF, NO_CACHE));
  await ask(point(10.9, 20.9), { serviceBoundary: 'value' });
  await clock.advance(1000);
  now(maps(null, POLICE, NO_CACHE));
  await ask(wide(farm));
  now(broken);
  expect(await ask(wide(farm))).toMatchObject({ uri: POLICE, rule: 'nearby' });
  expect(await ask(wide(mill))).toMatchObject({ uri: SHERIFF, rule: 'last-resort' });
});

test.each([
  ['a call from nearby chooses', '5km', SHERIFF],
  ['the smallest wins without `within`', 0, POLICE],
])('where boxes from a source that failed a trial overlap, %s', async (_, within, uri) => {
  const [town, county] = [polygon(rectangle(10.4, 20.4, 10.6, 20.6)), polygon(rectangle(10, 20, 11, 21))];
  const inTown = ({ lat, lon }) => Math.hypot(lat - 10.5, lon - 20.5) < 0.1;
  const boxes = (asked) => (inTown(asked.query.location.at) ? maps(town, POLICE) : maps(county, SHERIFF))(asked);
  const { ask, now } = await world(boxes, { cache: { audit: 0.001, lastResort: { within } } });
  await ask(point(10.5, 20.5));
  await ask(point(10.61, 20.61));
  now(broken);
  expect(await ask(point(10.595, 20.595))).toMatchObject({ uri, rule: 'last-resort' });
  expect(await ask(point(10.52, 20.52))).toMatchObject({ uri: POLICE, rule: 'last-resort' });
});

test('a call from nearby does not bring back a box that a newer one has replaced', async () => {
  const [box, sliver] = [polygon(rectangle(10, 20, 11, 21)), (asked) => asked.query.location.at.lat > 10.9];
  const boxes = (asked) => maps(box, sliver(asked) ? RELAY : SHERIFF)(asked);
  const { ask, now, clock } = await world(boxes, { cache: { audit: 0.001, lastResort: { within: '5km' } } });
  await ask(point(10.5, 20.5));
  await clock.advance(1000);
  now(maps(box, POLICE));
  await ask(point(10.2, 20.2));
  now(broken);
  expect(await ask(point(10.52, 20.5))).toMatchObject({ uri: POLICE, rule: 'last-resort' });
});

test('a later answer contradicts a last resort', async () => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF, NO_CACHE), { cache: { lastResort: { noCache: true } } });
  await ask(farm);
  now(maps(polygon(jagged(0, 0, 30, 30)), POLICE, NO_CACHE));
  await ask(farm);
  now(broken);
  expect((await ask(mill)).uri).toBe(POLICE);
});

test("the operator's own polygon goes before a nearby route", async () => {
  const file = join(
    folderWith({ 'own.geojson': geoJson([{ uri: POLICE }, rectangle(10, 20.21, 11, 21)]) }),
    'own.geojson',
  );
  const { ask, now } = await world(maps(null, SHERIFF), { ...KEEPING, fallback: [{ file }, ...fallback] });
  await ask(farm);
  now(broken);
  expect([(await ask(point(10.2, 20.22))).uri, (await ask(point(10.2, 20.18))).uri]).toEqual([POLICE, SHERIFF]);
});

test.each(['notFound', 'locationInvalid'])(
  'a spell of %s leaves a last resort, until a mapping replaces it',
  async (kind) => {
    const { ask, now, clock } = await world(maps(null, SHERIFF, { ttl: 1000 }));
    await ask(home('Vík', '1'));
    await clock.advance(1000);
    now(says(kind));
    expect((await ask(home('Vík', '1'))).error).toBe(kind);
    await clock.advance(30_000);
    now(silent);
    expect(await ask(home('Vík', '1'))).toMatchObject({ uri: SHERIFF, rule: 'last-resort', ms: 2000 });
    now(maps(null, POLICE, NO_CACHE));
    await ask(home('Vík', '1'));
    now(broken);
    expect((await ask(home('Vík', '1'))).rule).toBe('failure');
  },
);

async function learn({ ask, now, clock }) {
  await clock.advance(200);
  now(maps(null, SHERIFF, { ttl: 1000 }));
  for (const place of [farm, home('Vík', '1'), home('Hella', '1')]) await ask(place);
  await clock.advance(1000);
  now(says('notFound'));
  await ask(home('Hella', '1'));
  now(maps(polygon(jagged(39, 39, 41, 41)), POLICE, NO_CACHE));
  await ask(point(40, 40));
}

async function expectRoutes({ ask, clock }) {
  await clock.advance(200);
  const answers = [];
  for (const place of [point(10.17, 20.18), home('Vík', '2'), home('Hella', '1'), point(39.5, 39.5), mill])
    answers.push(await ask(place));
  expect(answers.map(({ rule }) => rule)).toEqual(['nearby', 'nearby', 'last-resort', 'last-resort', 'fallback']);
  expect(answers.map(({ uri }) => uri)).toEqual([SHERIFF, SHERIFF, SHERIFF, POLICE, RELAY]);
}

test('all these routes outlive a restart', async () => {
  const config = { ...KEEPING, stateDir: folderWith() };
  const before = await world(refusing, config);
  await learn(before);
  await before.close();
  await expectRoutes(await world(refusing, config, { clock: before.clock }));
});

test('they reach another node, unless they were flushed', async () => {
  const clock = new VirtualClock();
  const store = new MemoryStore(clock);
  const node = () => world(refusing, KEEPING, { clock, store: store.connect(() => 30) });
  const first = await node();
  await learn(first);
  await expectRoutes(await node());
  first.cache.flush({});
  const third = await node();
  await clock.advance(500);
  expect((await third.ask(point(10.17, 20.18))).uri).toBe(RELAY);
});

const FIXTURES = {
  snapshot: join(import.meta.dirname, '../fixtures/observations-v1.snapshot'),
  redis: join(import.meta.dirname, '../fixtures/observations-redis-v1.json'),
};

test('observations of format version 1 open whole, from a snapshot and from Redis', async () => {
  const clock = new VirtualClock();
  await clock.advance(60_000);
  const stateDir = folderWith({ 'cache.snapshot': readFileSync(FIXTURES.snapshot) });
  await expectRoutes(await world(refusing, { ...KEEPING, stateDir }, { clock }));

  const { values, lists, streams } = JSON.parse(readFileSync(FIXTURES.redis, 'utf8'));
  const store = new MemoryStore(clock);
  Object.assign(store, { values: new Map(values), streams: new Map(streams) });
  for (const [key, members] of lists) store.lists.set(key, new Map(members));
  await expectRoutes(await world(refusing, KEEPING, { clock, store: store.connect() }));
});

test('without `within`, no observation leaves memory', async () => {
  const clock = new VirtualClock();
  const store = new MemoryStore(clock);
  const node = await world(refusing, {}, { clock, store: store.connect() });
  await learn(node);
  expect(node.cache.usage().observations).toBe(3);
  expect([...node.cache.snapshot(), ...store.values.keys(), ...store.lists.keys()].join()).not.toMatch(/observ|tile/);
});

test('a caller waits up to 400 ms for a slow Redis, rather than take the fallback', async () => {
  const clock = new VirtualClock();
  const store = new MemoryStore(clock);
  const first = await world(maps(COUNTY, SHERIFF), {}, { clock, store: store.connect() });
  await clock.advance(200);
  await first.ask(farm);
  const second = await world(broken, { fallback }, { clock, store: store.connect(() => 100) });
  await clock.advance(1000);
  expect(await second.ask(mill)).toMatchObject({ uri: SHERIFF, ms: 200 });
});
