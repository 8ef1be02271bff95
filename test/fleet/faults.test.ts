import { expect, test } from 'vitest';
import { seal, unseal } from '../../src/cache/format.js';
import { folderWith } from '../support/folder.js';
import { maps, refusing } from '../support/forest.js';
import { MemoryStore } from '../support/memory-store.js';
import { address, jagged, point, polygon, region } from '../support/places.js';
import { COUNTY, farm, mill, POLICE, SHERIFF, square, TOWN } from '../support/valley.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { world } from '../support/world.js';

const HOUR = 3600_000;
const states = ({ events }) => events.filter(({ event }) => event === 'fleet-state').map(({ state }) => state);

function fleet() {
  const clock = new VirtualClock();
  const store = new MemoryStore(clock);
  const join = async (script, config, latency) => {
    const link = store.connect(latency);
    const started = await world(script, config, { clock, store: link });
    await clock.advance(500);
    return { ...started, link };
  };
  return { clock, store, join };
}

test('a lookup takes two round trips and the same keys, however much is stored', async () => {
  const { join } = fleet();
  const tile = (asked) => {
    const { lat, lon } = asked.query.location.at;
    return maps(
      polygon(jagged(lat - 0.04, lon - 0.04, lat + 0.04, lon + 0.04)),
      `sip:${lat}-${lon}@psap.example`,
    )(asked);
  };
  const writer = await join(tile);
  const cost = async () => {
    const { ask, link } = await join(refusing, {}, () => 10);
    const { ms, rule } = await ask(point(10, 20));
    return { ms, rule, keys: link.calls.filter(({ name }) => name === 'get' || name === 'members').length };
  };
  await writer.ask(point(10, 20));
  expect(await cost()).toEqual({ ms: 20, rule: 'area', keys: 12 });
  for (let i = 1; i < 900; i++) await writer.ask(point(10 + Math.floor(i / 30) / 10, 20 + (i % 30) / 10));
  expect(await cost()).toEqual({ ms: 20, rule: 'area', keys: 12 });
});

test('a frozen store gets 45 ms of a query, and none once that is known; its state is told once per change', async () => {
  const { join, clock } = fleet();
  const node = await join(maps(null, SHERIFF));
  node.link.fault = 'frozen';
  expect(await node.ask(farm)).toMatchObject({ uri: SHERIFF, ms: 45 });
  await clock.advance(500);
  const calls = node.link.calls.length;
  expect([(await node.ask(mill)).ms, node.link.calls.length]).toEqual([0, calls]);
  await clock.advance(10_000);
  node.link.fault = undefined;
  await clock.advance(3000);
  expect(states(node)).toEqual(['up', 'down', 'up']);
});

test('writes do not pile up behind a slow store', async () => {
  const { join } = fleet();
  let latency = 0;
  const { askAll, events } = await join(
    maps(null, SHERIFF, { displayNames: [{ text: 'x'.repeat(1e6), lang: 'en' }] }),
    {},
    () => latency,
  );
  latency = 300;
  await askAll(Array.from({ length: 40 }, (_, i) => point(i, 0)));
  expect(events.filter(({ result }) => result === 'dropped').length).toBeGreaterThan(20);
});

test('a full store is still read, and a flush that it cannot take holds here and is sent later, even after a restart', async () => {
  const { join, clock } = fleet();
  const stateDir = folderWith();
  const [one, two] = [await join(maps(COUNTY, SHERIFF)), await join(refusing, { stateDir })];
  await one.ask(farm);
  two.link.fault = 'full';
  expect((await two.ask(mill)).rule).toBe('area');

  two.cache.flush({});
  expect(await clock.until(two.cache.fleet.inStep(1000))).toBe(false);
  expect([(await two.ask(mill)).rule, (await one.ask(mill)).rule, states(two)]).toEqual([
    'failure',
    'area',
    ['up', 'read-only'],
  ]);
  await two.close();
  await join(refusing, { stateDir });
  expect((await one.ask(mill)).rule).toBe('upstream');
});

test('a node that was cut off catches up, and loses only what was flushed', async () => {
  const { join, clock } = fleet();
  const [one, two] = [await join(refusing), await join(maps(COUNTY, SHERIFF))];
  await two.ask(farm);
  two.now(maps(null, POLICE));
  await two.ask(point(1, 1));
  two.link.fault = 'cut';
  for (let i = 0; i < 450; i++) {
    one.cache.flush({ sourceId: i === 440 ? SHERIFF : `other ${i}` });
    await clock.advance(1);
  }
  two.link.fault = undefined;
  await clock.advance(100);
  expect([(await two.ask(mill)).uri, (await two.ask(point(1, 1))).rule]).toEqual([POLICE, 'question']);
});

test.each([
  ['rolled back', (store) => store.rollBack(1)],
  ['evicted', (store) => store.streams.clear()],
  ['garbled', (store) => Object.assign([...store.streams.values()][0].at(-1), { text: 'junk' })],
])('when a flush is lost because the stream was %s, its entries are no hits for a new node', async (_, damage) => {
  const { join, clock, store } = fleet();
  const one = await join(maps(COUNTY, SHERIFF));
  await one.ask(farm);
  one.cache.flush({});
  await clock.advance(200);
  damage(store);
  await clock.advance(200);
  expect((await (await join(maps(null, POLICE))).ask(mill)).uri).toBe(POLICE);
});

test('the stream keeps what can still matter, and no more', async () => {
  const { join, clock, store } = fleet();
  const config = { cache: { maxTtl: '1h', maxStale: '1h' } };
  const one = await join(maps(COUNTY, SHERIFF), config);
  const hasFlush = () => [...store.streams.values()][0].some(({ text }) => text.includes('flush'));
  const pass = async (hours) => {
    // Jumps, since ten rounds a second for hours would prove nothing more.
    for (let i = 0; i < hours; i++) await clock.jump(HOUR + 1).then(() => clock.advance(300));
  };
  one.cache.flush({});
  await pass(3);
  expect(hasFlush()).toBe(true);
  await pass(5);
  expect(hasFlush()).toBe(false);
  await one.ask(farm);
  expect((await (await join(refusing, config)).ask(mill)).rule).toBe('area');
  expect(one.events).not.toContainEqual({ event: 'fleet-break' });
});

test.each([
  ['of a later version', (text) => seal({ ...unseal(text), version: 2 })],
  ['with a changed letter', (text) => text.replace('sheriff', 'sherifx')],
])('a record %s is a miss, and is left alone', async (_, change) => {
  const { join, store } = fleet();
  await (await join(maps(COUNTY, SHERIFF))).ask(farm);
  for (const value of store.values.values()) value.text = change(value.text);
  const before = JSON.stringify([...store.values]);
  expect((await (await join(refusing)).ask(mill)).rule).toBe('failure');
  expect(JSON.stringify([...store.values])).toBe(before);
});

test('an area from the store that overlaps one in memory is checked', async () => {
  const { join } = fleet();
  const script = (asked) =>
    (region(TOWN).holds(asked.query.location) ? maps(TOWN, POLICE) : maps(COUNTY, SHERIFF))(asked);
  const [one, two] = [await join(script), await join(script)];
  two.link.fault = 'full';
  await two.ask(square);
  await one.ask(farm);
  await two.ask(mill);
  expect(two.events).toContainEqual(expect.objectContaining({ event: 'contradiction', cached: SHERIFF }));
});

test("nothing in the store repeats a caller's location", async () => {
  const { join, store } = fleet();
  const home = address({ country: 'IS', RD: 'Secret Lane' });
  const { ask, now } = await join(maps(null, SHERIFF));
  for (const place of [point(12.3456, 7), home]) await ask(place);
  now(maps(home, SHERIFF));
  await ask(home, { validateLocation: true });
  await ask(address({ country: 'IS', RD: 'Secret Lane', HNO: '1' }));
  expect(store.values.size).toBe(2);
  expect(JSON.stringify([...store.values, ...store.lists.keys()])).not.toMatch(/12\.3456|secret/i);
});

test.each([
  ['the town', square, farm],
  ['the county', farm, square],
])('a county that lacks its hole is caught although another node learned %s', async (_, first, second) => {
  const { join, clock } = fleet();
  const script = (asked) =>
    (region(TOWN).holds(asked.query.location) ? maps(TOWN, POLICE) : maps(COUNTY, SHERIFF))(asked);
  const [one, two] = [await join(script), await join(script)];
  await two.ask(first);
  const { members } = one.link;
  // The second caller's own lookup finds nothing, as when both ask at the same moment.
  let blind = 9;
  one.link.members = (...args) => (blind-- > 0 ? Promise.resolve([]) : members(...args));
  await one.ask(second);
  await clock.advance(200);
  for (const { ask } of [one, await join(script)]) expect((await ask(point(10.75, 20.75))).uri).toBe(POLICE);
});

test('after a rollback, entries stay expired even while the store refuses the notice of it', async () => {
  const { join, clock, store } = fleet();
  const one = await join(maps(COUNTY, SHERIFF));
  await one.ask(farm);
  one.cache.flush({ sourceId: 'other' });
  await clock.advance(200);
  one.link.fault = 'full';
  one.now(maps(COUNTY, POLICE));
  store.rollBack(1);
  await clock.advance(200);
  expect((await one.ask(mill)).uri).toBe(POLICE);
  expect((await one.ask(farm)).rule).toBe('area');
  one.link.fault = undefined;
  await clock.advance(6000);
  expect(one.cache.fleet.state).toBe('up');
});

test('a burst on a cold node fetches the boundary once', async () => {
  const { join } = fleet();
  await (await join(maps(COUNTY, SHERIFF))).ask(farm);
  const { askAll, link } = await join(refusing, {}, () => 5);
  expect(new Set((await askAll(Array(20).fill(mill))).map(({ rule }) => rule))).toEqual(new Set(['area']));
  expect(link.calls.filter(({ key }) => key.includes(':boundary:'))).toHaveLength(1);
});

test('a flush that cannot be held for the store is refused, not widened', async () => {
  const { cache, link } = await fleet().join(refusing);
  link.fault = 'cut';
  for (let i = 0; i < 1000; i++) cache.flush({ sourceId: String(i) });
  expect(() => cache.flush({ sourceId: 'more' })).toThrow(/wait for Redis/);
});
