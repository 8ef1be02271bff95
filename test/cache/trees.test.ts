import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { broken, maps, refusing, says, slowly } from '../support/forest.js';
import { geoJson, jagged, point, region, SOS } from '../support/places.js';
import { COUNTY, farm, mill, POLICE, RELAY, SHERIFF, square, TOWN } from '../support/valley.js';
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

test("a later tree's boundary is a last resort only where the table would ask that tree", async () => {
  const file = join(folderWith({ 'c.json': geoJson([{ server: TREE }, jagged(10, 20, 11, 21)]) }), 'c.json');
  const inner = join(folderWith({ 'c.json': geoJson([{ server: NEXT }, jagged(10, 20, 10.5, 21)]) }), 'c.json');
  const scripts = { [TREE]: says('notFound'), [NEXT]: maps(COUNTY, SHERIFF) };
  const { ask, now } = await world(scripts, { coverage: [{ file, service: SOS }, { file: inner }] });
  await ask(farm);
  now(refusing);
  expect([(await ask(mill)).rule, (await ask(square)).rule]).toEqual(['last-resort', 'failure']);
});
