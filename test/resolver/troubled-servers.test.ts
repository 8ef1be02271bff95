import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { broken, maps, refusing, says } from '../support/forest.js';
import { address, circle, point, region } from '../support/places.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

const invents = ({ server }) => ({
  type: 'errors',
  source: server,
  exceptions: [{ kind: 'serverError', invented: 'geometryNotImplemented' }],
});
const pointsOnly = (refusal, script) => (asked) => (asked.query.location.kind === 'Point' ? script : refusal)(asked);

test.each([
  ...['locationInvalid', 'locationProfileUnrecognized', 'SRSInvalid', 'badRequest'].map((kind) => [kind, says(kind)]),
  ['an invented error', invents],
])('after %s for a shape, its centre is asked about, and the answer kept for both', async (_, refusal) => {
  const { ask, forest } = await world(pointsOnly(refusal, maps(null, SHERIFF)));
  expect(await ask(circle(10.2, 20.2, 5000))).toMatchObject({ uri: SHERIFF, rule: 'upstream' });
  expect([(await ask(circle(10.2, 20.2, 5000))).rule, (await ask(farm)).rule]).toEqual(['question', 'question']);
  expect(forest.asked.map(({ query }) => query.location.kind)).toEqual(['Circle', 'Point']);
});

test('the answer for the centre is graded as one for that point', async () => {
  const { ask } = await world(pointsOnly(says('locationInvalid'), maps(COUNTY, SHERIFF)));
  await ask(circle(10.99, 20.5, 5000));
  expect((await ask(mill)).rule).toBe('area');
});

test('the centre is asked once at most, only for an emergency call, and not after notFound', async () => {
  const { ask, now, forest } = await world(says('locationInvalid'));
  const queries = async (...args) => {
    await ask(...args);
    return forest.asked.splice(0).length;
  };
  const counts = [
    await queries(circle(1, 1, 50)),
    await queries(circle(1, 1, 50), { service: 'urn:service:food' }),
    await queries(farm),
  ];
  now(says('notFound'));
  expect([...counts, await queries(circle(2, 2, 50))]).toEqual([2, 1, 1, 1]);
});

test('callers with an expired route send a failing server one query a second, and others are always sent', async () => {
  const { ask, now, clock, forest } = await world(maps(COUNTY, SHERIFF, { ttl: 1000 }));
  await ask(farm);
  await clock.advance(1000);
  now(broken);
  for (let i = 0; i < 20; i++) await ask(mill);
  forest.asked.length = 0;
  for (let i = 0; i < 30; i++) {
    await clock.advance(100);
    expect(await ask(mill)).toMatchObject({ uri: SHERIFF, ms: 0 });
  }
  expect(forest.asked).toHaveLength(3);
  now(maps(null, POLICE));
  expect([(await ask(abroad)).uri, (await ask(mill)).uri]).toEqual([POLICE, POLICE]);
});

test.each([
  ['a stand-by server', [{ server: ['standby.example', TREE] }]],
  ['cache: exact', [{ server: TREE, cache: 'exact' }]],
  ['a second tree', [{ server: TREE }, { server: 'other.example' }]],
])('adding %s in an outage keeps the routes, until upstream says otherwise', async (_, coverage) => {
  const { ask, now, reconfigure } = await world(maps(COUNTY, SHERIFF));
  const house = address({ country: 'IS', RD: 'Main' });
  for (const place of [farm, house]) await ask(place);
  now(refusing);
  reconfigure(await settingsFrom({ name: 'resolver.example', coverage }));
  for (const place of [mill, house]) expect((await ask(place)).uri).toBe(SHERIFF);
  expect((await ask(circle(10.99, 20.5, 5000))).rule).toBe('last-resort');
});

test("what upstream has said since an edit ends the former tree's entries", async () => {
  const { ask, now, reconfigure } = await world(maps(COUNTY, SHERIFF));
  await ask(farm);
  reconfigure(await settingsFrom({ name: 'resolver.example', coverage: [{ server: [TREE, 'standby.example'] }] }));
  now(maps(null, POLICE, { expires: 'NO-CACHE' }));
  expect((await ask(mill)).uri).toBe(POLICE);
  now(broken);
  expect((await ask(mill)).rule).toBe('last-resort');
});

/** A server that gives its boundary in the form that is asked, under a key that never changes. */
const eitherForm = (areaOf, options) => (asked) => {
  const { type, serviceBoundary } = asked.query;
  if (type === 'getServiceBoundary')
    return { type: 'getServiceBoundaryResponse', boundary: region(areaOf()), warnings: [], path: [] };
  const byValue = serviceBoundary === 'value';
  return maps(byValue ? areaOf() : null, SHERIFF, {
    ...options,
    reference: byValue ? undefined : { source: TREE, key: 'theirs' },
  })(asked);
};
const forms = (forest) => forest.asked.splice(0).map(({ query }) => query.serviceBoundary ?? 'fetch');

test('an area is confirmed by reference, which is not passed on and does not prolong it', async () => {
  const script = eitherForm(() => COUNTY, { ttl: 100_000 });
  const { ask, clock, forest } = await world(script, { coverage: [{ server: TREE, cache: 'confirmed' }] });
  await ask(farm);
  expect((await ask(mill)).mapping.reference).toBeUndefined();
  await clock.advance(50_000);
  expect((await ask(point(10.5, 20.5))).mapping.reference.source).toBe('resolver.example');
  await ask(point(10.6, 20.5), { serviceBoundary: 'value', recursive: false });
  expect((await ask(farm)).ttl).toBe(50);
  await ask(point(10.6, 20.5), { serviceBoundary: 'value' });
  await clock.advance(100_000);
  await ask(farm);
  expect(forms(forest)).toEqual(['value', 'reference', 'fetch', 'reference', 'value', 'value']);
});

test.each([
  [false, ['value', 'reference', 'reference', 'value']],
  [true, ['value', 'reference', 'fetch', 'reference', 'value']],
])('a server that says NO-CACHE is asked by reference, with noCache: %s', async (noCache, expected) => {
  const { ask, forest } = await world(
    eitherForm(() => COUNTY, { expires: 'NO-CACHE' }),
    { cache: { lastResort: { noCache } } },
  );
  for (const serviceBoundary of ['reference', 'reference', 'reference', 'value']) await ask(farm, { serviceBoundary });
  expect(forms(forest)).toEqual(expected);
});

test('a server whose references lead nowhere is asked by value again', async () => {
  const script = (asked) =>
    (asked.query.key ? says('notFound') : eitherForm(() => COUNTY, { expires: 'NO-CACHE' }))(asked);
  const { ask, forest } = await world(script, { cache: { lastResort: { noCache: true } } });
  for (let i = 0; i < 3; i++) await ask(farm);
  expect(forms(forest)).toEqual(['value', 'reference', 'fetch', 'value']);
});

test('validations that keep failing do not keep a caller on its expired route', async () => {
  const { ask, now, clock } = await world(maps(null, SHERIFF));
  await ask(farm);
  await clock.advance(3600_000);
  now((asked) => (asked.query.validateLocation ? broken : maps(null, POLICE))(asked));
  for (let i = 0; i < 9; i++) await ask(mill, { validateLocation: true });
  expect((await ask(farm)).uri).toBe(POLICE);
});

test("the answer for a wide shape's centre confirms an area in the shape's cell", async () => {
  const script = pointsOnly(says('locationInvalid'), maps(COUNTY, SHERIFF));
  const { ask } = await world(script, { coverage: [{ server: TREE, cache: 'confirmed' }] });
  await ask(circle(10.505, 20.505, 5000));
  expect((await ask(circle(10.506, 20.506, 5000))).rule).toBe('area');
});
