import { expect, test } from 'vitest';
import { broken, maps, silent } from '../support/forest.js';
import { address, circle, findService, point, SOS } from '../support/places.js';
import { COUNTY, farm, mill, SHERIFF } from '../support/valley.js';
import { world } from '../support/world.js';

const times = (count) => Array.from({ length: count }, (_, i) => i);
const house = (HNO) => address({ country: 'IS', A3: 'Vík', RD: 'Main', HNO: String(HNO) });

test('validations get half of the room, and one client three quarters', async () => {
  const { resolver, clock } = await world(silent, { limits: { inFlight: 10 } });
  const flood = async (client, queryOf) => {
    for (const i of times(20)) resolver.resolve(queryOf(i), { client });
    await clock.advance(0);
    return resolver.inFlight;
  };
  expect(await flood('192.0.2.1', (i) => findService(house(i), { validateLocation: true }))).toBe(5);
  expect(await flood('192.0.2.1', (i) => findService(point(i, 0)))).toBe(8);
  expect(await flood('192.0.2.2', (i) => findService(point(i, 50)))).toBe(10);
});

test('an emergency call keeps its room although its service is not cached by area', async () => {
  const { askAll, forest } = await world(silent, { limits: { inFlight: 4 }, cache: { areaServices: [] } });
  await askAll(
    times(4).map((i) => point(i, 0)),
    { service: SOS },
  );
  expect(forest.asked).toHaveLength(4);
});

test('boundaries of single houses evict no county', async () => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF), { cache: { maxMemory: '128KB' } });
  await ask(farm);
  now((asked) => maps(asked.query.location, SHERIFF)(asked));
  for (const i of times(100)) await ask(house(i));
  expect([(await ask(mill)).rule, (await ask(house(99))).rule]).toEqual(['area', 'area']);
});

test('what prefill fetched outlasts a flood, also after a caller has renewed it, and is not asked again while fresh', async () => {
  const cache = { maxMemory: '256KB', lastResort: { within: '2km' } };
  const { ask, now, resolver, clock, forest } = await world(maps(null, SHERIFF, { ttl: 60_000 }), { cache });
  const sector = circle(50, 50, 3000);
  const prefill = (location, kind, ms) =>
    clock.until(resolver.resolve(findService(location), { prefill: { kind, freshUntil: clock.now() + ms } }));
  await prefill(sector, 'location', 30_000);
  await prefill(point(60, 60), 'sample', 30_000);
  expect([(await prefill(sector, 'location', 30_000)).rule, (await prefill(sector, 'location', 90_000)).rule]).toEqual([
    'question',
    'upstream',
  ]);
  await clock.advance(60_000);
  await ask(sector);
  expect(forest.asked).toHaveLength(4);

  for (const i of times(300)) await ask(point(i / 10, 0));
  now(broken);
  expect([(await ask(sector)).rule, (await ask(point(60, 60))).rule, (await ask(point(0, 0))).rule]).toEqual([
    'question',
    'nearby',
    'failure',
  ]);
});
