import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { maps, says } from '../support/forest.js';
import { address, geoJson, point, polygon, rectangle, region } from '../support/places.js';
import { COUNTY, farm, mill, POLICE, SHERIFF, square, TOWN } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

const BY_VALUE = { serviceBoundary: 'value' };
const NONE = { boundary: undefined, reference: undefined };
const partsOf = ({ mapping: { boundary, reference } }) => ({ boundary, reference });

test.each([
  ['now', {}],
  ['before the mapping expires', { effective: '2030-01-01T00:30:00Z' }],
])('ground that the table gives to another record %s is cut out, by value and by reference', async (_, dates) => {
  const table = geoJson([{ uri: POLICE, ...dates }, rectangle(10.7, 20.7, 10.9, 20.9)]);
  const coverage = [{ file: join(folderWith({ 'town.geojson': table }), 'town.geojson') }, { server: TREE }];
  const { ask, send, resolver } = await world(maps(COUNTY, SHERIFF), { coverage });
  expect((await ask(farm, BY_VALUE)).mapping.boundary?.covers(square)).not.toBe(true);
  await resolver.tables.coverage.settled();
  const { boundary } = (await ask(mill, BY_VALUE)).mapping;
  expect([boundary.holds(farm), boundary.covers(square)]).toEqual([true, false]);
  const { key } = (await ask(mill)).mapping.reference;
  expect((await send({ type: 'getServiceBoundary', key })).answer.boundary.key).toBe(boundary.key);
});

test("a civic boundary around another record's town is left out, and so is upstream's reference", async () => {
  const coverage = [{ civic: { country: 'IS', A3: 'Vík' }, uri: POLICE }, { server: TREE }];
  const { ask, now } = await world(maps(address({ country: 'IS' }), SHERIFF), { coverage });
  expect(partsOf(await ask(address({ country: 'IS', A3: 'Hella' }), BY_VALUE))).toEqual(NONE);
  now(maps(null, SHERIFF, { reference: { source: TREE, key: 'theirs' } }));
  expect(partsOf(await ask(address({ country: 'NO' })))).toEqual(NONE);
});

test('a contradicted boundary is left out, also when its answer is a hit for the same question', async () => {
  const script = (asked) =>
    (region(TOWN).holds(asked.query.location) ? maps(TOWN, POLICE) : maps(COUNTY, SHERIFF))(asked);
  const { ask } = await world(script);
  for (const place of [square, farm]) await ask(place);
  for (const more of [BY_VALUE, BY_VALUE, {}]) expect(partsOf(await ask(mill, more))).toEqual(NONE);
});

test('a box whose source has failed a trial is left out', async () => {
  const box = polygon(rectangle(10, 20, 11, 21));
  const { ask } = await world((asked) => maps(box, asked.query.location.at.lat > 10.9 ? POLICE : SHERIFF)(asked), {
    cache: { audit: 0.001 },
  });
  await ask(farm);
  for (const place of [farm, point(10.3, 20.3)]) expect(partsOf(await ask(place, BY_VALUE))).toEqual(NONE);
});

test("a later tree's boundary is left out", async () => {
  const scripts = { [TREE]: says('notFound'), 'next.example': maps(COUNTY, SHERIFF) };
  const { ask } = await world(scripts, { coverage: [{ server: TREE }, { server: 'next.example' }] });
  for (const time of ['first', 'again']) expect(partsOf(await ask(farm, BY_VALUE)), time).toEqual(NONE);
});
