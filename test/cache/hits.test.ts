import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { maps, refusing, says, slowly } from '../support/forest.js';
import {
  address,
  circle,
  findService,
  geoJson,
  jagged,
  point,
  polygon,
  rectangle,
  region,
  SOS,
} from '../support/places.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF, square } from '../support/valley.js';
import { TREE, world } from '../support/world.js';
import { stateOf } from './state.js';

const extension = (name, namespace = 'urn:example:x') => ({
  extensions: [{ name, namespace, attributes: {}, text: '', xml: `<${name}/>` }],
});
const callId = extension('emergencyCallIncidentId', 'urn:emergency:xml:ns:lostExt:Ids');
const twice = (asked) => {
  const answer = maps(COUNTY, SHERIFF)(asked);
  return { ...answer, mappings: [...answer.mappings, ...answer.mappings] };
};

test('an area serves what lies wholly inside it, for the same service', async () => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF));
  expect((await ask(farm)).status).toBe('resolver.example; fwd=miss; stored');
  now(maps(null, SHERIFF));

  expect((await ask(mill)).status).toBe('resolver.example; hit; ttl=3600');
  expect((await ask(circle(10.5, 20.5, 30_000), { service: SOS.toUpperCase(), ...callId })).rule).toBe('area');
  for (const place of [point(11, 20.5), circle(10.99, 20.5, 2000), abroad])
    expect((await ask(place)).rule).toBe('upstream');
  expect((await ask(mill, { service: `${SOS}.fire` })).rule).toBe('upstream');
  expect((await ask(mill, extension('asOf'))).rule).toBe('upstream');
});

test('a civic area serves the addresses that match it, but no validation', async () => {
  const town = { country: 'IS', A3: 'Vík' };
  const { ask } = await world(maps(address(town), SHERIFF));
  await ask(address({ ...town, RD: 'One' }));
  expect((await ask(address({ country: 'is', A3: 'VÍK', RD: 'Two' }))).rule).toBe('area');
  expect(await ask(address(town), { validateLocation: true })).toMatchObject({
    rule: 'upstream',
    reason: 'validation',
  });
  expect((await ask(address({ country: 'IS' }))).rule).toBe('upstream');
});

test.each([
  ['extension', maps(COUNTY, SHERIFF), farm, extension('asOf')],
  ['extension', maps(COUNTY, SHERIFF), farm, { attributes: [{ namespace: '', name: 'asOf', value: '2031' }] }],
  ['extension', maps(COUNTY, SHERIFF), farm, { locationExtensions: extension('confidence').extensions }],
  ['overlapping-service', maps(COUNTY, SHERIFF), farm, { service: 'urn:service:food' }],
  ['several-mappings', twice, farm],
  ['no-boundary', maps(null, SHERIFF), farm],
  [
    'unsound-boundary',
    maps(
      polygon([
        [20, 10],
        [21, 11],
        [21, 10],
        [20, 11],
        [20, 10],
      ]),
      SHERIFF,
    ),
    point(10.5, 20.1),
  ],
  ['centre-outside', maps(COUNTY, SHERIFF), abroad],
  ['partly-outside', maps(COUNTY, SHERIFF), circle(10.99, 20.5, 5000)],
  ['other-service', maps(COUNTY, SHERIFF, { service: SOS }), farm, { service: `${SOS}.fire` }],
  ['warning', maps(COUNTY, SHERIFF, { warning: 'serverTimeout' }), farm],
  ['untrusted-tree', maps(COUNTY, SHERIFF), farm, {}, { coverage: [{ server: TREE, cache: 'exact' }] }],
])('%s: the answer serves the same question and no other', async (reason, script, place, more = {}, config = {}) => {
  const { ask } = await world(script, config);
  expect((await ask(place, more)).reason).toBe(reason);
  expect((await ask(place, more)).rule).toBe('question');
  expect((await ask(mill, more)).rule).toBe('upstream');
});

test.each([
  ['no-cache', maps(COUNTY, SHERIFF, { expires: 'NO-CACHE' })],
  ['default-mapping', maps(COUNTY, SHERIFF, { warning: 'defaultMappingReturned' })],
  ['error', says('locationInvalid')],
  ['failure', says('internalError')],
])('%s: nothing is kept', async (reason, script) => {
  const { ask, cache } = await world(script);
  expect((await ask(farm)).reason).toBe(reason);
  expect(stateOf(cache).memory.bytes).toBe(0);
});

test("one caller's identifiers do not reach the next", async () => {
  const { ask } = await world(maps(COUNTY, SHERIFF, { response: callId }));
  expect((await ask(farm, callId)).answer.extensions).toHaveLength(1);
  expect((await ask(mill)).answer.extensions).toBeUndefined();
});

test('an entry ends at its expiry or at maxTtl, and expires is never rewritten', async () => {
  const { ask, clock } = await world(maps(COUNTY, SHERIFF, { expires: 'NO-EXPIRATION' }), {
    cache: { maxTtl: '100s' },
  });
  await ask(farm);
  await clock.advance(80_000);
  expect(await ask(mill)).toMatchObject({ rule: 'area', ttl: 20, mapping: { expires: 'NO-EXPIRATION' } });
  await clock.advance(20_000);
  expect((await ask(mill)).status).toBe('resolver.example; fwd=stale; stored');
});

test('notFound is kept for negativeTtl, for its question, and gives way to an area', async () => {
  const { ask, now, clock } = await world(says('notFound'));
  await ask(farm);
  await ask(abroad);
  expect(await ask(farm)).toMatchObject({ rule: 'negative', error: 'notFound' });
  now(maps(COUNTY, SHERIFF));
  await ask(mill);
  expect((await ask(farm)).rule).toBe('area');
  await clock.advance(30_000);
  expect((await ask(abroad)).rule).toBe('upstream');
});

test('the answer to the same question comes before an area', async () => {
  const { ask, now } = await world(maps(null, POLICE));
  await ask(square);
  now(maps(COUNTY, SHERIFF));
  await ask(farm);
  expect((await ask(square)).uri).toBe(POLICE);
});

test('it still does when another question in its cell has come and gone, and after a restart', async () => {
  const config = { stateDir: folderWith() };
  const nextDoor = point(square.at.lat + 0.0001, square.at.lon);
  const { ask, now, clock, close, resolver } = await world(maps(null, POLICE), config);
  await ask(square);
  await ask(nextDoor);
  now(maps(COUNTY, SHERIFF));
  await clock.until(resolver.resolve(findService(nextDoor), { direct: true }));
  expect([(await ask(square)).uri, (await ask(nextDoor)).uri]).toEqual([POLICE, SHERIFF]);

  await close();
  const restarted = await world(refusing, config, { clock });
  expect(await restarted.ask(square)).toMatchObject({ uri: POLICE, rule: 'question' });
  expect(await restarted.ask(farm)).toMatchObject({ uri: SHERIFF, rule: 'area' });
});

test("a tree's boundary does not reach onto another tree's ground", async () => {
  const file = join(
    folderWith({ 'c.json': geoJson([{ server: 'town.example' }, rectangle(10.7, 20.7, 10.9, 20.9)]) }),
    'c.json',
  );
  const { ask } = await world(
    { [TREE]: maps(COUNTY, SHERIFF), 'town.example': maps(null, POLICE) },
    { coverage: [{ file }, { server: TREE }] },
  );
  await ask(farm);
  expect((await ask(square)).uri).toBe(POLICE);
});

test('the parts of one mapping live side by side, and an equal boundary is stored once', async () => {
  const { ask, now, cache } = await world(maps(COUNTY, SHERIFF));
  await ask(farm);
  await ask(farm, { service: `${SOS}.fire` });
  now(maps(polygon(jagged(39, 39, 41, 41)), SHERIFF, { lastUpdated: '2029-06-01T00:00:00Z' }));
  await ask(abroad);
  expect([(await ask(mill)).rule, (await ask(point(40.5, 40))).rule]).toEqual(['area', 'area']);
  expect(new Set([...cache.entries()].map(({ boundary }) => boundary)).size).toBe(2);
});

test("a client gets upstream's reference until the boundary is fetched, then ours or the value", async () => {
  const reference = { source: TREE, key: 'theirs' };
  const boundary = slowly(50, () => ({
    type: 'getServiceBoundaryResponse',
    boundary: region(COUNTY),
    warnings: [],
    path: [],
  }));
  const { ask, send, clock, forest } = await world((asked) =>
    (asked.query.key ? boundary : maps(null, SHERIFF, { reference }))(asked),
  );
  expect(await ask(farm)).toMatchObject({ mapping: { reference }, reason: 'boundary-pending' });
  await clock.advance(50);

  const ours = (await ask(mill)).mapping.reference;
  expect(ours.source).toBe('resolver.example');
  expect((await send({ type: 'getServiceBoundary', key: ours.key })).answer.boundary.parts).toEqual([COUNTY]);
  expect((await ask(farm, { serviceBoundary: 'value' })).mapping.boundary.parts).toEqual([COUNTY]);
  expect((await send({ type: 'getServiceBoundary', key: 'theirs' })).error).toBe('notFound');

  await clock.advance(3600_000);
  await ask(farm);
  // The key may have outlived a change of the boundary, so it is good only as long as the mapping was.
  const round = ['findService', 'getServiceBoundary'];
  expect(forest.asked.map(({ query }) => query.type)).toEqual([...round, ...round]);
});

test('no reference is given to a boundary that we do not hold', async () => {
  const { ask } = await world(maps(COUNTY, SHERIFF, { expires: 'NO-CACHE' }));
  expect((await ask(farm)).mapping).toMatchObject({ boundary: undefined, reference: undefined });
});

const referring =
  (uri, area, ms = 0) =>
  (asked) => {
    const boundary = () => ({ type: 'getServiceBoundaryResponse', boundary: region(area), warnings: [], path: [] });
    return (asked.query.key ? slowly(ms, boundary) : maps(null, uri, { reference: { source: TREE, key: 'same' } }))(
      asked,
    );
  };

test("upstream's key is trusted only for the same URIs, and only until a flush", async () => {
  const { ask, now, clock, cache, forest } = await world(referring(SHERIFF, COUNTY));
  const askAndFetch = (place) => ask(place).then(() => clock.advance(1));
  await askAndFetch(farm);
  now(referring(POLICE, polygon(jagged(39, 39, 41, 41))));
  await askAndFetch(abroad);
  expect((await ask(point(40.5, 40))).rule).toBe('area');
  cache.flush({ sourceId: 'unrelated' });
  await askAndFetch(point(50, 50));
  expect(forest.asked.filter(({ query }) => query.key)).toHaveLength(3);
});

test('a boundary that arrives late does not revive an answer that a newer one ended', async () => {
  const { ask, now, clock, cache } = await world(referring(SHERIFF, COUNTY, 500), {
    cache: { mode: 'upstream-first' },
  });
  await ask(farm);
  now(maps(null, POLICE));
  await ask(farm);
  await clock.advance(500);
  expect(cache.usage().entries.area).toBe(0);
});

test("a server's words about one caller do not reach the next", async () => {
  const { ask } = await world(
    maps(COUNTY, SHERIFF, { warning: 'serviceSubstitution', message: { text: 'scripted', lang: 'en' } }),
  );
  expect(JSON.stringify((await ask(farm)).answer)).toContain('scripted');
  const again = await ask(farm);
  expect([again.warnings, JSON.stringify(again.answer).includes('scripted')]).toEqual([['serviceSubstitution'], false]);
});
