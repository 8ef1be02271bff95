import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { seal, unseal } from '../../../src/runtime/sealed-line.js';
import { folderWith } from '../../support/folder.js';
import { maps, refusing, slowly } from '../../support/forest.js';
import { MemoryStore } from '../../support/memory-store.js';
import { address, jagged, point, polygon, region } from '../../support/places.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF, square, TOWN } from '../../support/valley.js';
import { VirtualClock } from '../../support/virtual-clock.js';
import { world } from '../../support/world.js';
import { stateOf } from '../state.js';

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
  expect(await cost()).toEqual({ ms: 20, rule: 'area', keys: 13 });
  for (let i = 1; i < 900; i++) await writer.ask(point(10 + Math.floor(i / 30) / 10, 20 + (i % 30) / 10));
  expect(await cost()).toEqual({ ms: 20, rule: 'area', keys: 13 });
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
  now(maps(point(65.4321, 7), SHERIFF));
  await ask(point(65.4321, 7));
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

test.each(['cut', 'frozen'])('an entry that was ended while the store was %s does not come back', async (fault) => {
  const { join, clock } = fleet();
  const one = await join(maps(null, SHERIFF), { cache: { mode: 'upstream-first' } });
  await one.ask(farm);
  one.link.fault = fault;
  one.now(maps(null, POLICE, { expires: 'NO-CACHE' }));
  await one.ask(farm);
  await clock.advance(3000);
  one.link.fault = undefined;
  await clock.advance(8000);
  one.now(refusing);
  for (const { ask } of [one, await join(refusing)]) expect((await ask(farm)).rule).toBe('failure');
});

test('a store that refuses only deletions is read-only until it takes them', async () => {
  const { join, clock } = fleet();
  const node = await join(maps(null, SHERIFF, { expires: 'NO-CACHE' }));
  const working = node.link.delete;
  node.link.delete = () => Promise.reject(new Error('CLUSTERDOWN'));
  await node.ask(farm);
  await clock.advance(12_000);
  node.link.delete = working;
  await clock.advance(6000);
  expect(states(node)).toEqual(['up', 'read-only', 'up']);
});

test('an entry that was ended while a slow lookup was bringing it is no hit', async () => {
  const { join, clock } = fleet();
  await (await join(maps(null, SHERIFF))).ask(farm);
  const { ask } = await join(maps(COUNTY, POLICE), {}, () => 100);
  expect((await ask(farm)).uri).toBe(POLICE);
  await clock.advance(300);
  expect((await ask(farm)).uri).toBe(POLICE);
});

test('a node finds its own answer again after it has ended the one before', async () => {
  const { ask, now, cache } = await fleet().join(slowly(20, maps(null, SHERIFF)));
  await ask(farm);
  for (const entry of cache.entries()) stateOf(cache).memory.remove(entry);
  now(refusing);
  expect((await ask(farm)).rule).toBe('question');
});

test.each([
  ['rolled back', (store) => store.rollBack(1)],
  ['evicted', (store) => store.streams.clear()],
])('a flush that was lost when the stream was %s is sent again, and names no more than before', async (_, damage) => {
  const { join, clock, store } = fleet();
  const one = await join(maps(COUNTY, SHERIFF));
  await one.ask(farm);
  one.cache.flush({});
  await clock.advance(200);
  one.now(maps(null, POLICE));
  await one.ask(abroad);
  damage(store);
  await clock.advance(300);
  const { ask } = await join(refusing);
  expect([(await ask(mill)).rule, (await ask(abroad)).rule]).toEqual(['failure', 'stale']);
  expect([...store.streams.values()][0].filter(({ text }) => text.includes('flush'))).toHaveLength(1);
});

test('a lost contradiction is sent again as long as a copy that it bars may be kept', async () => {
  const { join, clock, store } = fleet();
  const config = { cache: { maxTtl: '1m', mode: 'upstream-first' } };
  const one = await join(maps(COUNTY, SHERIFF), config);
  await one.ask(farm);
  one.now(maps(null, POLICE));
  await one.ask(square);
  await clock.advance(200);
  await clock.jump(120_000);
  store.streams.clear();
  await clock.advance(300);
  expect((await (await join(refusing, config)).ask(mill)).rule).toBe('last-resort');
});

test('a flush that waits for the store voids an answer on its way, however long the stream has been quiet', async () => {
  const { join, clock } = fleet();
  const { ask, cache, link } = await join(slowly(100, maps(COUNTY, SHERIFF)), {
    cache: { maxTtl: '1m', maxStale: '1m' },
  });
  link.fault = 'cut';
  await clock.jump(600_000);
  clock.after(50, () => cache.flush({}));
  await ask(farm);
  expect((await ask(mill)).rule).toBe('upstream');
});

test('queries get their turn while a node catches up on many flushes', async () => {
  const { join, clock } = fleet();
  const [one, two] = [await join(refusing), await join(refusing)];
  two.link.fault = 'cut';
  for (let i = 0; i < 20; i++) one.cache.flush({ sourceId: String(i) });
  await clock.advance(200);
  const state = stateOf(two.cache);
  const [flush, turns] = [state.flush.bind(state), []];
  state.flush = (notice) => {
    // As over a large cache.
    clock.jump(30);
    clock.after(0, () => turns.push(state.flushes.all.length));
    return flush(notice);
  };
  two.link.fault = undefined;
  await clock.advance(3000);
  expect(turns).toEqual(Array.from({ length: 20 }, (_, i) => i + 1));
  expect(states(two)).toEqual(['up', 'down', 'up']);
});

test('a store that stays read-only is told once, although its connection is made again and again', async () => {
  const { join, clock } = fleet();
  const node = await join(maps(null, SHERIFF));
  for (let i = 0; i < 4; i++) {
    node.link.fault = 'full';
    await node.ask(point(i, 0));
    node.link.fault = 'cut';
    await clock.advance(200);
    node.link.fault = 'full';
    await clock.advance(5000);
  }
  node.link.fault = 'cut';
  await clock.advance(1500);
  node.link.fault = undefined;
  await clock.advance(200);
  expect(states(node)).toEqual(['up', 'read-only', 'down', 'up']);
});

test.each(['flush', 'contradiction'])(
  'a %s whose line in the snapshot is damaged is read from the stream again',
  async (kind) => {
    const { join, clock } = fleet();
    const stateDir = folderWith();
    const one = await join(maps(COUNTY, SHERIFF), { stateDir, cache: { mode: 'upstream-first' } });
    await one.ask(farm);
    one.now(maps(null, POLICE));
    if (kind === 'flush') one.cache.flush({});
    else await one.ask(square);
    await clock.advance(200);
    one.cache.flush({ sourceId: 'other' });
    await clock.advance(200);
    await one.close();
    const file = `${stateDir}/cache.snapshot`;
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll(`{"${kind}"`, '{"?"'));
    expect((await (await join(maps(null, POLICE), { stateDir })).ask(mill)).uri).toBe(POLICE);
  },
);

test('an entry that came while the snapshot was written does not pass a flush after the restart', async () => {
  const { join, clock } = fleet();
  const one = await join(maps(COUNTY, SHERIFF));
  const lines = one.cache.snapshot();
  const header = lines.next().value;
  one.cache.flush({ sourceId: 'other' });
  await clock.advance(200);
  await one.ask(farm);
  const stateDir = folderWith({ 'cache.snapshot': [header, ...lines].join('') });
  const store = Object.assign(new MemoryStore(clock).connect(), { fault: 'cut' });
  expect((await world(refusing, { stateDir }, { clock, store })).cache.flush({})).toBe(1);
});

test('an area that a slow store brings after upstream has disagreed with it gives no hit', async () => {
  const { join, clock } = fleet();
  const one = await join(maps(COUNTY, SHERIFF));
  await one.ask(farm);
  const two = await join(maps(null, POLICE, { expires: 'NO-CACHE' }), {}, () => 100);
  expect((await two.ask(square)).uri).toBe(POLICE);
  await clock.advance(1000);

  one.now(maps(null, POLICE));
  expect([(await two.ask(square)).uri, (await one.ask(square)).uri]).toEqual([POLICE, POLICE]);
  expect(two.events.filter(({ event }) => event === 'contradiction')).toMatchObject([
    { cached: SHERIFF, upstream: POLICE },
  ]);
});
