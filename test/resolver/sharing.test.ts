import { expect, test } from 'vitest';
import { broken, maps, redirects, says, silent, slowly } from '../support/forest.js';
import { address, findService, jagged, point, polygon } from '../support/places.js';
import { COUNTY, farm, mill, POLICE, SHERIFF, square } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const split = (border) => (asked) =>
  (asked.query.location.at.lat < border
    ? maps(polygon(jagged(10, 20, border, 21)), SHERIFF)
    : maps(polygon(jagged(border, 20, 11, 21)), POLICE))(asked);

test('equal questions in flight share one query', async () => {
  const { askAll, forest } = await world(slowly(100, maps(null, SHERIFF, { expires: 'NO-CACHE' })));
  const answers = await askAll(times(5, () => address({ country: 'IS' })));
  expect(forest.asked).toHaveLength(1);
  expect(answers[4]).toMatchObject({ uri: SHERIFF, status: 'resolver.example; fwd=miss; collapsed' });
});

test("a loop in one caller's path is not passed on to another", async () => {
  const scripts = { 'guide.example': slowly(10, redirects(TREE)), [TREE]: maps(null, SHERIFF) };
  const { resolver, clock } = await world(scripts, { fallback: [{ uri: POLICE }] });
  const asking = [[{ source: TREE }], []].map((path) => resolver.resolve(findService(farm, { path })));
  expect((await clock.until(Promise.all(asking))).map(({ rule }) => rule)).toEqual(['fallback', 'upstream']);
});

test('callers who share a query get neither the call identifiers of the first nor its refusal', async () => {
  const idOf = (callId) => ({
    name: 'emergencyCallIncidentId',
    namespace: 'urn:emergency:xml:ns:lostExt:Ids',
    attributes: { callId },
  });
  const echo = (asked) => {
    const { extensions } = asked.query;
    return (extensions[0].attributes.callId ? maps(null, SHERIFF, { response: { extensions } }) : says('badRequest'))(
      asked,
    );
  };
  const { resolver, clock } = await world(slowly(100, echo));
  const together = (place, ...ids) =>
    clock.until(Promise.all(ids.map((id) => resolver.resolve(findService(place, { extensions: [idOf(id)] })))));
  const echoed = await together(farm, 'first', 'second');
  expect(echoed.map(({ answer }) => answer.extensions)).toEqual([[idOf('first')], undefined]);
  expect((await together(mill, '', 'sound')).map(({ rule }) => rule)).toEqual(['failure', 'upstream']);
});

test('a caller who joined a query near its deadline gets the rest of its own time', async () => {
  const { ask, now, clock } = await world(silent);
  let late;
  clock.after(1950, () => {
    now(maps(null, SHERIFF));
    late = ask(farm);
  });
  await ask(farm);
  expect(await late).toMatchObject({ uri: SHERIFF, ms: 50 });
});

test('a crowd on a border costs one query for each side', async () => {
  const { askAll, forest } = await world(slowly(80, split(10.5)));
  const answers = await askAll(times(50, (i) => point(10.5 + (i % 2 ? 1 : -1) * (i + 1) * 1e-5, 20.5)));
  expect(answers.map(({ uri }) => uri)).toEqual(times(50, (i) => (i % 2 ? POLICE : SHERIFF)));
  expect(forest.asked).toHaveLength(2);
});

test('neighbours wait 250 ms at most, and not at all where the last answer was no area', async () => {
  const { askAll, clock } = await world(slowly(600, maps(null, SHERIFF)));
  const waits = async (lon) =>
    (await askAll([point(10.5, lon), point(10.501, lon), point(10.6, lon)])).map(({ ms }) => ms);
  expect(await waits(20.5)).toEqual([600, 850, 600]);
  expect(await waits(20.501)).toEqual([600, 600, 600]);
  await clock.advance(60_000);
  expect(await waits(20.502)).toEqual([600, 850, 600]);
});

test('callers of a stale area wait for one, and ask for themselves if its answer is not theirs', async () => {
  const { ask, askAll, now, clock, forest } = await world(maps(COUNTY, SHERIFF, { ttl: 1000 }));
  await ask(farm);
  await clock.advance(1000);
  now(slowly(100, split(10.5)));
  expect((await askAll([farm, mill, square])).map(({ uri, ms }) => [uri, ms])).toEqual([
    [SHERIFF, 100],
    [SHERIFF, 100],
    [POLICE, 200],
  ]);
  expect(forest.asked).toHaveLength(3);
});

test('a hit in the last tenth of its life renews the entry, once even if that fails', async () => {
  const { ask, now, clock, forest } = await world(maps(COUNTY, SHERIFF, { ttl: 100_000 }));
  await ask(farm);
  await clock.advance(91_000);
  await ask(mill);
  expect((await ask(mill)).ttl).toBe(100);

  now(broken);
  await clock.advance(91_000);
  for (const place of [farm, mill, square]) expect((await ask(place)).rule).toBe('area');
  expect(forest.asked).toHaveLength(3);
});

test('other services get half of the places upstream, emergency calls the rest, and hits need none', async () => {
  const { ask, askAll, now, forest } = await world(maps(COUNTY, SHERIFF), { limits: { inFlight: 4 } });
  await ask(farm);
  now(silent);
  const food = askAll(
    times(4, (i) => point(i, 0)),
    { service: 'urn:service:food' },
  );
  const calls = await askAll([...times(3, (i) => point(i, 0)), mill]);

  expect(calls.map(({ ms, error }) => [ms, error])).toEqual([
    [2000, 'serverTimeout'],
    [2000, 'serverTimeout'],
    [0, 'serverError'],
    [0, undefined],
  ]);
  expect((await food).map(({ ms }) => ms)).toEqual([2000, 2000, 0, 0]);
  expect(forest.asked).toHaveLength(5);
});

test('background work runs even with one place upstream, and is dropped when there is no room', async () => {
  const config = { limits: { inFlight: 1 }, cache: { audit: 1 } };
  const { ask, now, events, forest } = await world(maps(COUNTY, SHERIFF), config);
  await ask(farm);
  now(silent);
  await ask(mill);
  await ask(square);
  const jobs = events.filter(({ event }) => event === 'background');
  expect(jobs.map(({ dropped }) => dropped)).toEqual([false, true]);
  expect(forest.asked).toHaveLength(2);
});

test('callers of other services cannot wait in any number, even for one shared query', async () => {
  const { askAll } = await world(silent, { limits: { inFlight: 4 } });
  expect((await askAll(Array(6).fill(farm), { service: 'urn:service:food' })).map(({ ms }) => ms)).toEqual([
    2000, 2000, 2000, 2000, 0, 0,
  ]);
});
