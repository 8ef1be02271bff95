import { expect, test } from 'vitest';
import { broken, maps, says, slowly } from '../support/forest.js';
import { address, circle, findService, jagged, point, polygon, rectangle, region } from '../support/places.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF, square, TOWN } from '../support/valley.js';
import { world } from '../support/world.js';
import { stateOf } from './state.js';

const BOX = polygon(rectangle(10, 20, 11, 21));
const RARELY = { cache: { audit: 0.001 } };
const ALWAYS = { cache: { audit: 1 } };
const DAY = 86_400_000;

/** The county's boundary lacks the hole for its town. */
const enclave = (town) => (asked) =>
  (region(TOWN).holds(asked.query.location) ? maps(town, POLICE) : maps(COUNTY, SHERIFF))(asked);
const named = (events, name) => events.filter(({ event }) => event === name);

test('a box is an area once eight points agree, and stays one when it comes again', async () => {
  const { ask, forest, clock, cache } = await world(maps(BOX, SHERIFF), RARELY);
  expect((await ask(farm)).reason).toBe('awaiting-trial');
  expect((await ask(mill)).rule).toBe('area');
  // The caller's query, the eight points, and the check of the mill's cell.
  expect(forest.asked).toHaveLength(10);
  expect(cache.usage().entries).toMatchObject({ area: 1, doubtful: 0, exact: 0, 'last-resort': 0 });

  await clock.advance(3600_000);
  expect((await ask(farm)).reason).toBeUndefined();
  expect(forest.asked).toHaveLength(11);
});

test("an enclosing box fails its trial, and its source's other boxes are not tried for maxTtl", async () => {
  const { ask, now, forest, clock, events } = await world(
    (asked) => maps(BOX, asked.query.location.at.lat > 10.9 ? POLICE : SHERIFF)(asked),
    RARELY,
  );
  await ask(farm);
  expect(named(events, 'trial')).toMatchObject([{ verdict: 'failed' }]);
  expect((await ask(point(10.95, 20.5))).uri).toBe(POLICE);

  now(maps(polygon(rectangle(39, 39, 41, 41)), SHERIFF));
  expect((await ask(abroad)).reason).toBe('failed-trial');
  expect(forest.asked).toHaveLength(11);
  await clock.advance(DAY);
  expect((await ask(abroad)).reason).toBe('awaiting-trial');
});

test('a trial that meets failures decides nothing, and is begun again after a minute', async () => {
  const { ask, now, clock } = await world(
    (asked) => (asked.query.locationId === 'check' ? broken : maps(BOX, SHERIFF))(asked),
    RARELY,
  );
  await ask(farm);
  now(maps(BOX, SHERIFF));
  await ask(mill);
  expect((await ask(square)).rule).toBe('upstream');
  await clock.advance(60_000);
  await ask(point(10.5, 20.1));
  expect((await ask(point(10.5, 20.9))).rule).toBe('area');
});

test('a box that is contradicted during its trial does not become an area', async () => {
  const script = (asked) =>
    (asked.query.location === square ? maps(null, POLICE) : slowly(100, maps(BOX, SHERIFF)))(asked);
  const { ask, clock } = await world(script, RARELY);
  await ask(farm);
  await ask(square);
  await clock.advance(200);
  expect((await ask(mill)).reason).toBe('contradicted');
});

test('an audit finds the enclave, and the boundary is no area for maxTtl even when it comes again', async () => {
  const { ask, events, clock } = await world(enclave(null), ALWAYS);
  await ask(farm);
  expect((await ask(square)).uri).toBe(SHERIFF);
  expect(named(events, 'contradiction')).toMatchObject([{ cached: SHERIFF, upstream: POLICE }]);

  expect((await ask(point(10.75, 20.75))).uri).toBe(POLICE);
  expect(await ask(farm)).toMatchObject({ rule: 'upstream', reason: 'contradicted' });
  await clock.advance(DAY - 1);
  expect((await ask(mill)).reason).toBe('contradicted');
  await clock.advance(1);
  expect((await ask(point(10.1, 20.9))).reason).toBeUndefined();
});

test('a boundary that upstream goes on contradicting stays barred', async () => {
  const { ask, clock } = await world(enclave(TOWN));
  await ask(square);
  await ask(farm);
  await clock.advance(DAY * 0.75);
  await ask(square);
  await clock.advance(DAY * 0.75);
  expect((await ask(farm)).reason).toBe('contradicted');
});

test.each([0, 7200_000])(
  'a county that swallows a town known for %i ms is caught before anyone is misrouted',
  async (age) => {
    const { ask, clock } = await world(enclave(TOWN));
    await ask(square);
    await clock.advance(age);
    await ask(farm);
    expect(await ask(point(10.75, 20.75))).toMatchObject({ uri: POLICE, rule: 'area' });
    expect((await ask(mill)).reason).toBe('contradicted');
  },
);

test('the same is caught between civic boundaries', async () => {
  const [county, town] = [
    { country: 'IS', A2: 'South' },
    { country: 'IS', A2: 'South', A3: 'Vík' },
  ];
  const { ask, events } = await world((asked) =>
    (asked.query.location.elements[2]?.value === 'Vík' ? maps(address(town), POLICE) : maps(address(county), SHERIFF))(
      asked,
    ),
  );
  await ask(address(town));
  await ask(address({ ...county, A3: 'Hella' }));
  expect(named(events, 'contradiction')).toMatchObject([{ cached: SHERIFF }]);
});

test('where two areas differ and nothing has settled it, a lookup is a miss', async () => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF));
  await ask(farm);
  now(maps(polygon(jagged(10.95, 20, 12, 21)), POLICE));
  await ask(point(11.5, 20.5));
  expect(await ask(point(10.97, 20.5))).toMatchObject({
    uri: POLICE,
    steps: expect.arrayContaining([{ step: 'cache', result: 'conflict' }]),
  });
});

test('a contradiction also ends the doubtful entries that rest on that boundary', async () => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF), ALWAYS);
  const onTheBorder = circle(10.99, 20.5, 5000);
  await ask(farm);
  await ask(onTheBorder);
  now(slowly(10, maps(null, POLICE)));
  await ask(mill);
  await ask(abroad);
  expect((await ask(onTheBorder)).uri).toBe(POLICE);
});

test.each([
  ['notFound for a point', 1, COUNTY, farm, says('notFound')],
  ['notFound for an address', 0, address({ country: 'IS' }), address({ country: 'IS' }), says('notFound')],
  ['a default mapping', 0, COUNTY, farm, maps(null, POLICE, { warning: 'defaultMappingReturned' })],
  ['a failure', 0, COUNTY, farm, says('internalError')],
  ['the same URI without a boundary', 0, COUNTY, farm, maps(null, SHERIFF)],
])('%s makes %i contradictions', async (_, count, area, place, script) => {
  const { ask, now, events } = await world(maps(area, SHERIFF), ALWAYS);
  await ask(place);
  now(script);
  await ask(place);
  expect(named(events, 'contradiction')).toHaveLength(count);
});

test('upstream-first asks every time, and shows where the cache would have been wrong', async () => {
  const { ask, events } = await world(enclave(null), { cache: { mode: 'upstream-first' } });
  await ask(farm);
  expect((await ask(farm)).status).toBe('resolver.example; fwd=bypass; stored');
  expect((await ask(square)).uri).toBe(POLICE);
  expect(named(events, 'contradiction')).toHaveLength(1);
});

test('with no room to remember a contradiction, no area is let in until it would have ended', async () => {
  const { ask, cache, clock } = await world(maps(COUNTY, SHERIFF), { cache: { maxMemory: '64KB' } });
  for (let i = 0; i < 100; i++)
    stateOf(cache).contradict({ claim: `claim ${i}`, at: clock.now(), until: clock.now() + DAY });
  expect(cache.usage().bytes).toBeLessThan(3000);
  expect((await ask(farm)).reason).toBe('contradicted');
});

test('a slow answer does not overturn a later one, but has the place asked again', async () => {
  const { ask, now, clock, events } = await world(slowly(1000, maps(COUNTY, SHERIFF)));
  clock.after(100, () => {
    now(maps(COUNTY, POLICE));
    ask(square);
  });
  await ask(farm);
  await clock.advance(1000);
  expect(events).toContainEqual({ event: 'graded', grade: 'none', reason: 'outdated' });
  expect(await ask(mill)).toMatchObject({ uri: POLICE, rule: 'area' });
  expect(events).toContainEqual({ event: 'background', job: 'overlap', dropped: false });
  expect(named(events, 'contradiction')).toEqual([]);
});

test('a town that is only a last resort still shows that the county lacks its hole', async () => {
  const { ask, now } = await world(maps(TOWN, POLICE));
  await ask(circle(10.89, 20.8, 3000));
  now(enclave(TOWN));
  await ask(farm);
  expect((await ask(square)).uri).toBe(POLICE);
});

test('only eight trials run at once, and the next miss begins one that found no room', async () => {
  const strip = (asked) => {
    const south = Math.floor(asked.query.location.at.lat);
    return slowly(10, maps(polygon(rectangle(south, 0, south + 1, 1)), `sip:${south}@psap.example`))(asked);
  };
  const { ask, askAll, clock, cache } = await world(strip, RARELY);
  await askAll(Array.from({ length: 9 }, (_, i) => point(i + 0.5, 0.5)));
  await clock.advance(100);
  expect(cache.usage().entries.area).toBe(8);
  await ask(point(8.6, 0.5));
  await clock.advance(100);
  expect(cache.usage().entries.area).toBe(9);
});

test('a trial that throws gives its place back', async () => {
  const strip = (asked) => {
    const south = Math.floor(asked.query.location.at.lat);
    return maps(polygon(rectangle(south, 0, south + 1, 1)), `sip:${south}@psap.example`)(asked);
  };
  const { ask, upstream, events, cache } = await world(strip, RARELY);
  const sound = upstream.ask.bind(upstream);
  upstream.ask = (targets, query, attempt) =>
    query.locationId === 'check' ? Promise.reject(new Error('a bug')) : sound(targets, query, attempt);
  for (let lat = 0.5; lat < 8; lat++) await ask(point(lat, 0.5));
  expect(named(events.splice(0), 'fault')).toHaveLength(8);

  upstream.ask = sound;
  await ask(point(20.5, 0.5));
  expect(cache.usage().entries.area).toBe(1);
});

test('an area that a slow query brings after upstream has disagreed with it gives no hit', async () => {
  const [county, town] = [slowly(500, maps(COUNTY, SHERIFF)), maps(null, POLICE, { expires: 'NO-CACHE' })];
  const { ask, resolver, clock } = await world((asked) => (asked.query.location === square ? town : county)(asked));
  resolver.resolve(findService(farm));
  await clock.advance(100);
  await ask(square);
  await clock.advance(400);
  expect([(await ask(square)).uri, (await ask(mill)).reason]).toEqual([POLICE, 'contradicted']);
});
