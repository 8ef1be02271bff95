import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { maps, redirects, says, silent, slowly } from '../support/forest.js';
import { findService, geoJson, rectangle, SOS } from '../support/places.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

const path = (...names) => ({ path: names.map((source) => ({ source })) });
const tableOf = (...features) => [
  { service: SOS, file: join(folderWith({ 'c.json': geoJson(...features) }), 'c.json') },
];

test('the path grows with each redirect, and a hit tells the same way', async () => {
  const { ask, forest } = await world({ 'guide.example': redirects(TREE), [TREE]: maps(COUNTY, SHERIFF) });
  const answer = await ask(farm, path('proxy.example'));

  expect(forest.asked[1].query).toMatchObject({
    ...path('proxy.example', 'resolver.example', 'guide.example'),
    serviceBoundary: 'value',
  });
  expect(answer.path).toEqual(['proxy.example', 'resolver.example', 'guide.example', TREE]);
  expect(await ask(mill, { locationId: 'mine' })).toMatchObject({
    path: ['resolver.example', 'guide.example', TREE],
    answer: { locationUsed: 'mine' },
  });
});

test('a server that sends no path is named all the same, and a client without an id gets none back', async () => {
  const { ask } = await world(maps(null, SHERIFF, { response: { path: [], locationUsed: 'wrong' } }));
  expect(await ask(farm, { locationId: undefined })).toMatchObject({
    path: ['resolver.example', TREE],
    answer: { locationUsed: undefined },
  });
});

test('a query that is not recursive gets a hit or a redirect, and sends nothing upstream', async () => {
  const { ask, forest } = await world(maps(COUNTY, SHERIFF), { cache: { audit: 1 } });
  expect((await ask(farm, { recursive: false })).answer).toEqual({
    type: 'redirect',
    target: TREE,
    source: 'resolver.example',
  });
  await ask(farm);
  expect((await ask(mill, { recursive: false })).uri).toBe(SHERIFF);
  expect(forest.asked).toHaveLength(1);
});

test('a guide with recursion off only redirects', async () => {
  const { ask } = await world(silent, { recursion: false });
  expect((await ask(farm)).rule).toBe('redirect');
});

test('our name or the next server in the path is a loop, even with the answer in the cache', async () => {
  const { ask } = await world(maps(COUNTY, SHERIFF));
  await ask(farm);
  for (const name of ['RESOLVER.example', 'Tree.Example']) expect((await ask(farm, path(name))).error).toBe('loop');
});

test('of equal servers, one in the path is passed over', async () => {
  const scripts = { 'one.example': silent, 'two.example': maps(null, SHERIFF) };
  const { ask } = await world(scripts, { coverage: [{ server: Object.keys(scripts) }] });
  expect(await ask(farm, path('one.example'))).toMatchObject({ uri: SHERIFF, ms: 0 });
});

test.each([TREE, 'resolver.example', 'http://other.example/'])('a redirect back to %s is a loop', async (target) => {
  const { ask } = await world({ [TREE]: redirects('http://other.example/'), 'other.example': redirects(target) });
  expect((await ask(farm)).error).toBe('loop');
});

test('ten redirects are followed, and no more', async () => {
  const { ask, forest } = await world((asked) => redirects(`http://${TREE}/${asked.query.path.length}`)(asked));
  expect((await ask(farm)).error).toBe('serverError');
  expect(forest.asked).toHaveLength(11);
});

test('all hops share one deadline', async () => {
  const { ask } = await world({
    'guide.example': slowly(1500, redirects(TREE)),
    [TREE]: slowly(1500, maps(null, SHERIFF)),
  });
  expect(await ask(farm)).toMatchObject({ error: 'serverTimeout', ms: 2000, answer: { source: 'resolver.example' } });
});

test.each(['notFound', 'serviceNotImplemented', 'locationInvalid'])(
  'after %s the next record is tried',
  async (kind) => {
    const coverage = [{ service: SOS, server: 'first.example' }, { server: TREE }];
    const { ask, now } = await world({ 'first.example': says(kind), [TREE]: maps(COUNTY, SHERIFF) }, { coverage });
    expect(await ask(farm)).toMatchObject({ uri: SHERIFF, reason: 'later-tree' });
    now(says('notFound'));
    expect(await ask(mill)).toMatchObject({ error: kind, answer: { source: 'first.example' } });
  },
);

test('our own record answers behind a tree that disclaims the place, but not behind one that fails', async () => {
  const { ask, now } = await world(says('notFound'), { coverage: [{ service: SOS, server: TREE }, { uri: POLICE }] });
  for (const time of ['first', 'again']) expect((await ask(farm)).uri, time).toBe(POLICE);
  now(says('internalError'));
  expect((await ask(mill)).error).toBe('internalError');
});

test('a mapping for another service gets its warning, and one without a service the one asked', async () => {
  const { ask, now } = await world(maps(null, SHERIFF, { service: SOS }));
  expect((await ask(farm, { service: `${SOS}.fire` })).warnings).toEqual(['serviceSubstitution']);
  now(maps(null, SHERIFF, { service: undefined }));
  expect(await ask(farm)).toMatchObject({ mapping: { service: SOS }, warnings: [] });
});

test('the table answers with its own mapping, serves its boundary, and tells a gap from an unknown service', async () => {
  const { ask, send } = await world(silent, { coverage: tableOf([{ uri: SHERIFF }, rectangle(10, 20, 11, 21)]) });
  const { uri, mapping } = await ask(farm);
  expect(uri).toBe(SHERIFF);
  expect((await send({ type: 'getServiceBoundary', key: mapping.reference.key })).answer.boundary.holds(mill)).toBe(
    true,
  );
  expect((await ask(abroad)).error).toBe('notFound');
  expect((await ask(farm, { service: 'urn:service:food' })).error).toBe('serviceNotImplemented');
});

test('a list by location goes to the tree that has the service, and otherwise the table answers', async () => {
  const list = () => ({ type: 'listServicesByLocationResponse', services: [`${SOS}.gas`], warnings: [], path: [] });
  const { send } = await world(list, { coverage: [{ service: SOS, server: TREE }] });
  const listOf = async (service) =>
    (await send(findService(farm, { type: 'listServicesByLocation', service }))).answer.services;
  expect(await listOf(SOS)).toEqual([`${SOS}.gas`]);
  expect(await listOf(undefined)).toEqual([SOS]);
  expect((await send({ type: 'listServices', path: [] })).answer.services).toEqual([SOS]);
});
