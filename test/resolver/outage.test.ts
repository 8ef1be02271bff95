import { expect, test } from 'vitest';
import { broken, maps, redirects, refusing, says, silent, slowly } from '../support/forest.js';
import { address, circle, jagged, point, polygon, rectangle, SOS } from '../support/places.js';
import { abroad, COUNTY, farm, mill, POLICE, RELAY, SHERIFF, square, TOWN } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

const FALLBACK = { fallback: [{ service: SOS, uri: RELAY }] };
const onTheBorder = circle(10.99, 20.5, 5000);

async function expired(config, scripts = {}) {
  const all = await world({ ...scripts, [TREE]: maps(COUNTY, SHERIFF, { ttl: 60_000 }) }, config);
  const { expires } = (await all.ask(farm)).mapping;
  await all.clock.advance(61_000);
  return { ...all, expires };
}

test.each([
  ['an HTTP error', broken],
  ['a refused connection', refusing],
  ...['internalError', 'serverError', 'serverTimeout', 'loop', 'forbidden', 'badRequest'].map((kind) => [
    kind,
    says(kind),
  ]),
])('on %s the stale mapping is sent at once, unchanged', async (_, script) => {
  const { ask, now, expires } = await expired(FALLBACK);
  now(script);
  expect(await ask(mill)).toMatchObject({
    uri: SHERIFF,
    ms: 0,
    warnings: [],
    mapping: { expires },
    status: 'resolver.example; fwd=stale; ttl=-1; detail=stale',
  });
});

test('a slow server is given staleAfter, and its answer still reaches the cache', async () => {
  const { ask, now, clock } = await expired();
  now(slowly(900, maps(COUNTY, POLICE)));
  expect(await ask(mill)).toMatchObject({ uri: SHERIFF, ms: 400 });
  await clock.advance(500);
  expect(await ask(mill)).toMatchObject({ uri: POLICE, rule: 'area' });
});

test('nobody waits for a server that is known to be down, even behind a guide, until it is back', async () => {
  const { ask, now, clock } = await expired({}, { 'guide.example': slowly(20, redirects(TREE)) });
  now(silent);
  await ask(mill);
  await clock.advance(2000);
  expect(await ask(mill)).toMatchObject({ rule: 'stale', ms: 20 });
  now(maps(COUNTY, POLICE));
  await clock.advance(6000);
  expect(await ask(mill)).toMatchObject({ uri: POLICE, rule: 'upstream' });
});

test('the callers of a server that is down share a few attempts', async () => {
  const { ask, askAll, forest } = await world(silent, FALLBACK);
  await ask(farm);
  const answers = await askAll(Array.from({ length: 80 }, (_, i) => point(i, 0)));
  expect(new Set(answers.map(({ uri, ms }) => `${uri} ${ms}`))).toEqual(new Set([`${RELAY} 400`]));
  expect(forest.asked.length).toBeLessThanOrEqual(5);
});

test('attempts behind stale answers leave room for a caller who has no route yet', async () => {
  const coverage = [{ server: TREE }, { service: `${SOS}.fire`, server: 'fire.example' }];
  const config = { coverage, limits: { inFlight: 6 }, cache: { mode: 'upstream-first' } };
  const { ask, askAll, now } = await expired(config, { 'fire.example': maps(null, POLICE) });
  now(silent);
  await ask(abroad);
  await askAll(Array.from({ length: 20 }, (_, i) => point(10.1 + i / 100, 20.5)));
  expect((await ask(farm, { service: `${SOS}.fire` })).uri).toBe(POLICE);
});

test('nothing is served past maxStale, or after a flush that came during the wait', async () => {
  const old = await expired({ cache: { maxStale: '1s' } });
  old.now(refusing);
  expect((await old.ask(mill)).error).toBe('serverError');

  const { ask, now, clock, cache } = await expired();
  now(silent);
  clock.after(100, () => cache.flush({}));
  expect((await ask(mill)).error).toBe('serverTimeout');
});

test('notFound is believed over a stale mapping', async () => {
  const { ask, now } = await expired();
  now(says('notFound'));
  expect((await ask(mill)).error).toBe('notFound');
});

test('a last resort and the fallback wait for a server that is merely slow', async () => {
  const { ask, now } = await expired(FALLBACK);
  now(slowly(1900, maps(null, POLICE)));
  for (const place of [onTheBorder, abroad]) expect((await ask(place)).uri).toBe(POLICE);
});

test('when the attempt fails, the boundary around the centre comes before the fallback', async () => {
  const { ask, now } = await expired(FALLBACK);
  now(silent);
  expect(await ask(onTheBorder)).toMatchObject({
    uri: SHERIFF,
    ms: 2000,
    status: expect.stringMatching(/fwd=miss.*detail=last-resort$/),
  });
  expect(await ask(abroad)).toMatchObject({
    uri: RELAY,
    ms: 400,
    warnings: ['defaultMappingReturned'],
    mapping: { expires: 'NO-CACHE' },
    status: 'resolver.example; fwd=miss; detail=fallback',
  });
});

test('of last resorts the smallest wins, unless it is contradicted', async () => {
  const { ask, now, clock } = await world(maps(TOWN, POLICE, { ttl: 1000 }));
  await ask(square);
  now(
    maps(polygon(jagged(0, 10, 20, 30), rectangle(10.79, 20.79, 10.81, 20.81)), SHERIFF, { warning: 'serverTimeout' }),
  );
  await ask(farm);
  const wide = circle(10.75, 20.75, 30_000);
  now(broken);
  expect((await ask(wide)).uri).toBe(POLICE);

  await clock.advance(1000);
  now(says('notFound'));
  await ask(square);
  now(broken);
  expect((await ask(wide)).uri).toBe(SHERIFF);
});

test('a validation gets its route with a warning', async () => {
  const town = address({ country: 'IS', A3: 'Vík' });
  const { ask, now } = await world(maps(town, POLICE));
  await ask(town);
  now(refusing);
  expect(await ask(town, { validateLocation: true })).toMatchObject({
    uri: POLICE,
    warnings: ['locationValidationUnavailable'],
  });
});

test.each(['notFound', 'locationInvalid', 'SRSInvalid'])(
  'the fallback answers in place of %s, for its service only',
  async (kind) => {
    const { ask } = await world(says(kind), FALLBACK);
    for (const time of ['first', 'again']) expect((await ask(farm)).uri, time).toBe(RELAY);
    expect((await ask(farm, { service: 'urn:service:food' })).error).toBe(kind);
  },
);

test('the fallback also fills a gap in our own table', async () => {
  const { ask } = await world(silent, { ...FALLBACK, coverage: [{ civic: { country: 'IS' }, server: TREE }] });
  expect(await ask(farm)).toMatchObject({ uri: RELAY, ms: 0 });
});

test('a server that has come back is waited for again', async () => {
  const { ask, now } = await world(refusing, FALLBACK);
  await ask(farm);
  now(slowly(600, maps(null, POLICE)));
  expect((await ask(abroad)).uri).toBe(POLICE);
});

test('an old answer to the same question is not sent for a slow tree once an area has said otherwise', async () => {
  const { ask, now, clock } = await world(maps(null, SHERIFF));
  await ask(mill);
  await clock.advance(7200_000);
  now(slowly(500, maps(COUNTY, POLICE)));
  await ask(farm);
  await clock.advance(7200_000);
  expect((await ask(mill)).uri).toBe(POLICE);
});

test.each(['dead.example', 'alias.example'])(
  'a dead county that signs as %s leaves room to ask its neighbour',
  async (source) => {
    const strip = (uri, more) => (asked) => {
      const south = Math.floor(asked.query.location.at.lat);
      return maps(polygon(jagged(south, 0, south + 1, 1)), uri, more)(asked);
    };
    const guide = (asked) => redirects(asked.query.location.at.lat < 30 ? 'dead.example' : 'well.example')(asked);
    const scripts = {
      [TREE]: guide,
      'dead.example': strip(SHERIFF, { response: { path: [{ source }] } }),
      'well.example': strip(SHERIFF),
    };
    const { ask, clock, forest, resolver } = await world(scripts, { limits: { inFlight: 6 } });
    const [neighbour, ...cutOff] = [40, 1, 2, 3, 4, 5, 6, 7].map((lat) => point(lat + 0.5, 0.5));
    for (const place of [neighbour, ...cutOff]) await ask(place);
    await clock.advance(3600_000);
    Object.assign(forest.scripts, { 'dead.example': silent, 'well.example': strip(POLICE) });
    await ask(farm);

    for (const place of cutOff) expect((await ask(place)).rule).toBe('stale');
    expect(resolver.inFlight).toBeLessThanOrEqual(4);
    expect(await ask(neighbour)).toMatchObject({ uri: POLICE, rule: 'upstream' });
  },
);
