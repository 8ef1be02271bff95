import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { maps, refusing, silent } from '../support/forest.js';
import { address, findService, geoJson, jagged, region, SOS } from '../support/places.js';
import { abroad, COUNTY, farm, mill, SHERIFF } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

const NOON = '2030-01-01T12:00:00Z';
const list = (location, listBoundary, service = SOS) =>
  findService(location, { type: 'listServicesByLocation', listBoundary, service });
const lists = (where) => () => ({
  type: 'listServicesByLocationResponse',
  services: [`${SOS}.fire`],
  warnings: [],
  path: [],
  ...where,
});
const element = (name, text) => ({
  extensions: [
    { namespace: 'urn:ietf:params:xml:ns:lost-ext', name, text, attributes: {}, xml: `<${name}>${text}</${name}>` },
  ],
});

test('a list is cached by its boundary, which each client gets as it asked: by value, by reference or not at all', async () => {
  const { send, forest } = await world(lists({ boundary: region(COUNTY), expires: NOON }));
  expect((await send(list(farm))).answer).toMatchObject({
    services: [`${SOS}.fire`],
    boundary: undefined,
    reference: undefined,
  });
  expect(forest.asked[0].query.listBoundary).toBe('value');

  expect(await send(list(mill, 'value'))).toMatchObject({
    rule: 'area',
    ttl: 43_200,
    answer: { boundary: { parts: [COUNTY] }, expires: NOON },
  });
  const { key } = (await send(list(mill, 'reference'))).answer.reference;
  expect((await send({ type: 'getServiceListBoundary', key })).answer).toMatchObject({
    boundary: { parts: [COUNTY] },
    expires: NOON,
  });
  expect((await send({ type: 'getServiceListBoundary', key: 'other' })).error).toBe('notFound');
  expect((await send(list(abroad))).reason).toBe('centre-outside');
});

test('a civic list that came by reference is fetched, outlives a restart, and serves when stale', async () => {
  const [stateDir, town] = [folderWith(), { country: 'IS', A3: 'Vík' }];
  const boundary = {
    type: 'getServiceListBoundaryResponse',
    boundary: region(address(town)),
    expires: NOON,
    warnings: [],
    path: [],
  };
  const before = await world(
    ({ query }) => (query.key ? boundary : lists({ reference: { source: TREE, key: 'k' } })()),
    { stateDir },
  );
  await before.send(list(address(town)));
  await before.close();

  const { send, clock } = await world(refusing, { stateDir });
  const street = list(address({ ...town, RD: 'Any' }), 'value');
  expect(await send(street)).toMatchObject({ rule: 'area', answer: { expires: NOON } });
  await clock.jump(43_200_000);
  expect((await send(street)).rule).toBe('stale');
});

test('a list without a boundary is not kept, and one without an expiry for an hour', async () => {
  const { send, now } = await world(lists({}));
  expect((await send(list(farm))).reason).toBe('no-cache');
  now(lists({ boundary: region(COUNTY) }));
  await send(list(farm, undefined, 'urn:service:food'));
  expect(await send(list(mill, undefined, 'urn:service:food'))).toMatchObject({ rule: 'area', ttl: 3600 });
});

test("the table's own list has a boundary that can be fetched", async () => {
  const file = join(
    folderWith({ 'c.json': geoJson([{ service: `${SOS}.fire`, server: TREE }, jagged(10, 20, 11, 21)]) }),
    'c.json',
  );
  const { send } = await world(silent, { coverage: [{ file }] });
  const { reference } = (await send(list(farm, 'reference'))).answer;
  const { boundary, expires } = (await send({ type: 'getServiceListBoundary', key: reference.key })).answer;
  expect([boundary.holds(mill), boundary.holds(abroad), expires]).toEqual([true, false, '2030-01-01T01:00:00Z']);
});

test('a search goes upstream and is kept for its own question; a bad one goes nowhere; an answer has at most 100 mappings', async () => {
  const many = (asked) => ({
    ...maps(COUNTY, SHERIFF)(asked),
    mappings: Array(150).fill(maps(COUNTY, SHERIFF)(asked).mappings[0]),
  });
  const { ask, forest } = await world(many);
  expect((await ask(farm, element('limit', '500'))).answer.mappings).toHaveLength(100);
  expect((await ask(farm, element('limit', '500'))).rule).toBe('question');
  expect((await ask(farm, element('limit', '400'))).rule).toBe('upstream');
  expect((await ask(farm, element('limit', '0'))).error).toBe('badRequest');
  expect(forest.asked).toHaveLength(2);
});
