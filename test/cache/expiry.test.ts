import { expect, test } from 'vitest';
import { unseal } from '../../src/runtime/sealed-line.js';
import { folderWith } from '../support/folder.js';
import { broken, maps, slowly } from '../support/forest.js';
import { MemoryStore } from '../support/memory-store.js';
import { point } from '../support/places.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF } from '../support/valley.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { TREE, world } from '../support/world.js';

const HOUR = 3600_000;
const county = maps(COUNTY, SHERIFF, { ttl: 20 * HOUR });
const filter = { source: TREE };

test('what is expired is no hit but still routes, and other entries stay', async () => {
  const { ask, now, cache, clock } = await world(county);
  await ask(farm);
  now(maps(null, POLICE));
  await ask(abroad);
  expect(cache.expire({ filter: { sourceId: SHERIFF }, at: clock.now() })).toBe(1);
  now(broken);
  expect([(await ask(mill)).rule, (await ask(abroad)).rule]).toEqual(['stale', 'question']);
});

test('an expiry at a set time also takes what is fetched until then, and an answer that is on its way', async () => {
  const { ask, now, cache, clock } = await world(county);
  cache.expire({ filter, at: clock.now() + HOUR });
  await ask(farm);
  await clock.advance(HOUR - 50);
  expect([(await ask(mill, { recursive: false })).rule, cache.pendingExpiries().length]).toEqual(['area', 1]);
  now(slowly(100, maps(null, SHERIFF)));
  await ask(abroad);
  now(maps(COUNTY, POLICE));
  expect([(await ask(mill)).uri, (await ask(abroad)).uri, (await ask(farm)).rule]).toEqual([POLICE, POLICE, 'area']);
  expect(cache.pendingExpiries()).toEqual([]);
});

test('expired observations confirm nothing and leave no cell mixed, but still route in an outage', async () => {
  const config = { coverage: [{ server: TREE, cache: 'confirmed' }], cache: { lastResort: { within: '2km' } } };
  const { ask, now, cache, clock } = await world(county, config);
  for (const place of [farm, mill]) await ask(place);
  now(maps(null, SHERIFF));
  await ask(abroad);
  cache.expire({ filter, at: clock.now() });
  await clock.advance(1);
  now(maps(COUNTY, POLICE));
  const rules = [];
  for (const place of [farm, farm, mill, mill]) rules.push((await ask(place)).rule);
  expect(rules).toEqual(['upstream', 'area', 'upstream', 'area']);
  now(broken);
  expect((await ask(point(40.005, 40.005))).rule).toBe('nearby');
});

test('a pending expiry outlives a restart', async () => {
  const config = { stateDir: folderWith() };
  const { cache, clock, close } = await world(county, config);
  cache.expire({ filter, at: clock.now() + HOUR });
  await close();
  const { ask } = await world(county, config, { clock });
  await ask(farm);
  await clock.advance(HOUR);
  expect((await ask(mill)).rule).toBe('upstream');
});

test('it reaches every node, outlasts the trimming of the stream, and gives release 0.1 a gap when it falls due', async () => {
  const clock = new VirtualClock();
  const store = new MemoryStore(clock);
  const node = () => world(county, { cache: { maxTtl: '1h', maxStale: '1h' } }, { clock, store: store.connect() });
  const notices = () =>
    [...store.streams.values()]
      .flat()
      .map(({ text }) => unseal(text))
      .filter(({ expiry }) => expiry);
  const first = await node();
  first.cache.expire({ filter, at: clock.now() + 12 * HOUR });
  expect(await clock.until(first.cache.fleet.inStep(1000))).toBe(true);
  expect(notices()).toMatchObject([{ mark: true }]);
  for (let i = 0; i < 23; i++) await clock.jump(HOUR / 2).then(() => clock.advance(200));

  const second = await node();
  await clock.advance(200);
  expect(second.cache.pendingExpiries()).toHaveLength(1);
  await second.ask(farm);
  await clock.jump(HOUR / 2);
  await clock.advance(1000);
  second.now(broken);
  expect((await second.ask(mill)).rule).toBe('stale');
  expect(notices().at(-1)).toMatchObject({ gap: true });
  expect(notices().filter(({ gap }) => gap).length).toBeLessThanOrEqual(2);
  expect(second.events.filter(({ event }) => event === 'fleet-break')).toEqual([]);
});

test('a hundred expiries may be pending, and past ones are merged without losing any', async () => {
  const { ask, cache, clock } = await world(slowly(100, county));
  const ahead = (i) => cache.expire({ filter: { sourceId: `m${i}` }, at: clock.now() + HOUR });
  expect(Array.from({ length: 101 }, (_, i) => ahead(i)).indexOf(undefined)).toBe(100);
  clock.after(10, () => cache.expire({ filter, at: clock.now() }));
  clock.after(20, () => {
    for (let i = 0; i < 150; i++) cache.expire({ filter: { sourceId: `other ${i}` }, at: clock.now() });
  });
  await ask(farm);
  expect((await ask(mill)).rule).toBe('upstream');
});
