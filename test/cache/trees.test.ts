import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { broken, maps, refusing, says, slowly } from '../support/forest.js';
import { MemoryStore } from '../support/memory-store.js';
import { address, geoJson, jagged, point, polygon, region, SOS } from '../support/places.js';
import { COUNTY, farm, mill, POLICE, RELAY, SHERIFF, square, TOWN } from '../support/valley.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { TREE, world } from '../support/world.js';

const NEXT = 'next.example';
const HOUR = 3600_000;
const coverage = [{ service: SOS, server: TREE }, { server: NEXT }];

test.each([
  ['an area', COUNTY, {}, mill],
  ['an exact entry', null, {}, farm],
  ['a doubtful entry', COUNTY, { cache: 'exact' }, farm],
])("a tree's notFound ends %s at once, however long the next tree takes", async (_, boundary, trust, caller) => {
  const scripts = { [TREE]: maps(boundary, SHERIFF), [NEXT]: slowly(600, maps(null, POLICE)) };
  const { ask, now, clock } = await world(scripts, { coverage: [{ ...coverage[0], ...trust }, coverage[1]] });
  await ask(farm);
  await clock.advance(HOUR);
  now(says('notFound'));
  expect((await ask(caller)).uri).toBe(POLICE);
});

test('a route that its tree has disclaimed is not sent while the next tree is broken', async () => {
  const scripts = { [TREE]: maps(null, SHERIFF), [NEXT]: broken };
  const { ask, now, clock } = await world(scripts, { coverage, fallback: [{ uri: RELAY }] });
  await ask(farm);
  await clock.advance(HOUR);
  now(says('notFound'));
  expect((await ask(farm)).uri).toBe(RELAY);
});

test.each([
  ['notFound', address({ country: 'IS', A3: 'Vík' }), address({ country: 'IS', A3: 'Vík', RD: 'Mian' })],
  ['locationInvalid', COUNTY, farm],
  ['serviceNotImplemented', COUNTY, farm],
])('after %s that contradicts nothing, the stale area is only a last resort', async (kind, boundary, caller) => {
  const { ask, now, clock, forest } = await world({ [TREE]: maps(boundary, SHERIFF), [NEXT]: broken }, { coverage });
  await ask(caller);
  await clock.advance(HOUR);
  now(says(kind));
  expect(await ask(caller)).toMatchObject({ uri: SHERIFF, rule: 'last-resort' });
  forest.scripts[NEXT] = slowly(600, maps(null, POLICE));
  expect((await ask(caller)).uri).toBe(POLICE);
});

test("a node whose Redis is slow leaves the next tree's route there", async () => {
  const clock = new VirtualClock();
  const store = new MemoryStore(clock);
  const join = async (next, latency) => {
    const link = store.connect(() => latency);
    const node = await world({ [TREE]: says('notFound'), [NEXT]: next }, { coverage }, { clock, store: link });
    await clock.advance(2000);
    return node;
  };
  await (await join(maps(null, POLICE, { ttl: 1000 }), 0)).ask(farm);
  expect((await (await join(broken, 600)).ask(farm)).rule).toBe('failure');
  expect(await (await join(broken, 0)).ask(farm)).toMatchObject({ uri: POLICE, rule: 'stale' });
});

test("the next tree's route outlasts the first tree's notFound, but not its own", async () => {
  const scripts = { [TREE]: says('notFound'), [NEXT]: maps(null, POLICE), 'last.example': broken };
  const { ask, clock, forest } = await world(scripts, { coverage: [...coverage, { server: 'last.example' }] });
  await ask(farm);
  await clock.advance(HOUR);
  forest.scripts[NEXT] = broken;
  expect(await ask(farm)).toMatchObject({ uri: POLICE, rule: 'stale' });
  forest.scripts[NEXT] = says('notFound');
  expect((await ask(farm)).rule).toBe('failure');
});

test.each([
  ['other URIs', maps(COUNTY, POLICE)],
  ['notFound', says('notFound')],
])('%s from a tree that is asked second contradict the area that it gave when asked first', async (_, script) => {
  const file = join(folderWith({ 'north.json': geoJson([{ server: TREE }, jagged(10.6, 20, 11, 21)]) }), 'north.json');
  const scripts = { [TREE]: says('notFound'), [NEXT]: maps(COUNTY, SHERIFF) };
  const { ask, clock, forest } = await world(scripts, { coverage: [{ file }, { server: NEXT }] });
  await ask(farm);
  await clock.advance(1000);
  forest.scripts[NEXT] = script;
  await ask(square);
  expect((await ask(mill)).rule).toBe('upstream');
});

test("the next tree's boundary is a better last resort than one that the first has contradicted", async () => {
  const county = (asked) =>
    (region(TOWN).holds(asked.query.location) ? says('notFound') : maps(COUNTY, SHERIFF))(asked);
  const { ask, now } = await world({ [TREE]: county, [NEXT]: maps(TOWN, POLICE) }, { coverage, cache: { audit: 1 } });
  await ask(farm);
  await ask(square);
  now(refusing);
  expect(await ask(point(10.82, 20.82))).toMatchObject({ uri: POLICE, rule: 'last-resort' });
  expect(await ask(mill)).toMatchObject({ uri: SHERIFF, rule: 'last-resort' });
});

test("a contradicted county is a better last resort than the next tree's whole country", async () => {
  const nation = polygon(jagged(0, 0, 50, 50));
  const { ask, now } = await world(
    { [TREE]: says('notFound'), [NEXT]: maps(nation, RELAY) },
    { coverage, cache: { audit: 1 } },
  );
  await ask(point(40, 40));
  now(maps(COUNTY, SHERIFF));
  await ask(farm);
  now(maps(TOWN, POLICE));
  await ask(square);
  now(refusing);
  expect(await ask(mill)).toMatchObject({ uri: SHERIFF, rule: 'last-resort' });
});

test("the next tree's boundary is a better last resort than that of a tree which has just disclaimed the place", async () => {
  const untrusted = [{ ...coverage[0], cache: 'exact' }, coverage[1]];
  const { ask, now, forest } = await world(
    { [TREE]: maps(COUNTY, SHERIFF), [NEXT]: maps(TOWN, POLICE) },
    { coverage: untrusted },
  );
  await ask(farm);
  now(says('notFound'));
  await ask(square);
  forest.scripts[NEXT] = broken;
  expect((await ask(point(10.82, 20.82))).uri).toBe(POLICE);
});

test("a later tree's boundary is a last resort only where the table would ask that tree", async () => {
  const file = join(folderWith({ 'c.json': geoJson([{ server: TREE }, jagged(10, 20, 11, 21)]) }), 'c.json');
  const inner = join(folderWith({ 'c.json': geoJson([{ server: NEXT }, jagged(10, 20, 10.5, 21)]) }), 'c.json');
  const scripts = { [TREE]: says('notFound'), [NEXT]: maps(COUNTY, SHERIFF) };
  const { ask, now } = await world(scripts, { coverage: [{ file, service: SOS }, { file: inner }] });
  await ask(farm);
  now(refusing);
  expect([(await ask(mill)).rule, (await ask(square)).rule]).toEqual(['last-resort', 'failure']);
});
