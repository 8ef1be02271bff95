import { join } from 'node:path';
import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { folderWith } from '../support/folder.js';
import { maps, refusing, says } from '../support/forest.js';
import { circle, geoJson, jagged, point, polygon, rectangle, SOS } from '../support/places.js';
import { TREE, world } from '../support/world.js';

const [A, B] = ['sip:a@psap.example', 'sip:b@psap.example'];
const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3600_000];
const fileWith = (name, text) => join(folderWith({ [name]: text }), name);
const sectors = (count) =>
  fileWith('sectors.csv', `lat,lon,radius\n${Array.from({ length: count }, (_, i) => `${10 + i},20,3000`).join('\n')}`);
const ground = (...box) => fileWith('region.geojson', geoJson([{}, rectangle(...box)]));

async function started(script, prefill, cache = {}) {
  const scene = await world(script, { cache: { ...cache, prefill } });
  const reports = [];
  scene.prefill.start((report) => reports.push(report));
  return { ...scene, reports };
}

test('nothing is asked before the start, or after the close', async () => {
  const { prefill, forest, clock, close } = await world(maps(null, A), {
    cache: { prefill: { locations: sectors(20) } },
  });
  await clock.advance(MINUTE);
  expect([forest.asked.length, prefill.status]).toEqual([0, undefined]);

  prefill.start();
  await clock.advance(1100);
  expect(forest.asked).toHaveLength(6);
  expect(prefill.status).toMatchObject({ progress: 0.3, age: 1100, isComplete: false, passes: [] });

  await close();
  await clock.advance(24 * HOUR);
  expect(forest.asked).toHaveLength(6);
});

test('a round asks only for what would expire before the next', async () => {
  const script = (asked) => maps(null, A, { ttl: asked.query.location.at.lat === 10 ? HOUR : 10 * HOUR })(asked);
  const { prefill, forest, clock, ask } = await started(script, { locations: sectors(3), every: '1h' });
  await clock.advance(HOUR + MINUTE);
  expect(forest.asked.map(({ query }) => query.location.at.lat)).toEqual([10, 11, 12, 10]);
  expect(prefill.status).toMatchObject({
    progress: 1,
    isComplete: true,
    passes: [{ source: 'locations', service: SOS, covered: 1, routes: 1, failures: 0, missing: [] }],
  });
  expect(prefill.status.age).toBeLessThanOrEqual(MINUTE);
  expect(await ask(circle(11, 20, 3000))).toMatchObject({ rule: 'question', uri: A });
});

test('rows that the cache answers do not count against the rate', async () => {
  const { prefill, forest, clock } = await started(maps(polygon(jagged(0, 0, 60, 40)), A), {
    locations: sectors(30),
    rate: 1,
    every: '10m',
  });
  await clock.advance(2 * SECOND);
  expect([forest.asked.length, prefill.status.isComplete]).toEqual([1, true]);
});

test('a row is asked for its own service, or else for each', async () => {
  const locations = fileWith('homes.csv', `country,A3,RD,HNO,service\nAT,Wien,Ring,1,\nAT,Graz,Ring,2,${SOS}.fire`);
  const { forest, clock } = await started(maps(null, A), { locations, services: [SOS, `${SOS}.police`] });
  await clock.advance(MINUTE);
  expect(forest.asked.map(({ query }) => query.service)).toEqual([SOS, `${SOS}.police`, `${SOS}.fire`]);
});

test('a node that starts in an outage is filled soon after it, and asks only for what failed', async () => {
  const halfDown = (asked) => (asked.query.location.at.lat < 50 ? says('serverError') : maps(null, A))(asked);
  const { prefill, forest, clock, now, reports } = await started(halfDown, { locations: sectors(50) });
  await clock.advance(30 * MINUTE);
  expect(reports).toMatchObject([{ covered: 0.2, failures: 40 }]);
  expect(prefill.status).toMatchObject({ progress: 1, age: 30 * MINUTE, isComplete: false });

  now(maps(null, A));
  forest.asked.length = 0;
  await clock.advance(6 * MINUTE);
  expect(forest.asked).toHaveLength(40);
  expect(prefill.status).toMatchObject({ isComplete: true, passes: [{ covered: 1, failures: 0 }] });
});

test('a region that failed at first is walked once upstream is back', async () => {
  const [west, east] = [maps(polygon(jagged(9, 19, 12, 20.5)), A), maps(polygon(rectangle(9, 20.4, 12, 22)), B)];
  const { prefill, clock, now } = await started(says('serverError'), { region: ground(10, 20, 11, 21), rate: 1000 });
  await clock.advance(10 * SECOND);
  expect(prefill.status).toMatchObject({ isComplete: false, passes: [] });

  now((asked) => (asked.query.location.at.lon < 20.45 ? west : east)(asked));
  await clock.advance(10 * MINUTE);
  expect(prefill.status).toMatchObject({ isComplete: true, passes: [{ covered: 1, routes: 2, failures: 0 }] });
});

test.each([
  ['no boundary', maps(null, A), {}, 0],
  ['no boundary', maps(null, A), { within: '25km' }, 1],
  ['NO-CACHE', maps(polygon(jagged(0, 0, 60, 40)), A, { expires: 'NO-CACHE' }), { noCache: true }, 1],
])('ground is covered only by what the cache keeps: %s, case %#', async (reason, script, lastResort, covered) => {
  const region = ground(10, 20, 10.5, 20.5);
  const { clock, reports, now, ask } = await started(script, { region, rate: 1000 }, { lastResort });
  await clock.advance(MINUTE);
  expect(reports).toMatchObject([{ covered, missing: covered ? [] : [{ reason }] }]);
  now(refusing);
  expect((await ask(point(10.123, 20.321))).uri).toBe(covered ? A : undefined);
});

test('a NO-CACHE answer covers nothing without noCache', async () => {
  const script = maps(null, A, { expires: 'NO-CACHE' });
  const { clock, reports } = await started(script, { locations: sectors(1) }, { lastResort: { within: '5km' } });
  await clock.advance(SECOND);
  expect(reports).toMatchObject([{ covered: 0, failures: 0, missing: [{ row: 2, reason: 'NO-CACHE' }] }]);
});

test('a reload goes on with an equal plan, starts afresh with another, and ends prefill without one', async () => {
  const { prefill, forest, clock, reconfigure } = await started(maps(null, A, { ttl: SECOND }), {
    locations: sectors(5),
  });
  const reload = async (cache) => {
    reconfigure(await settingsFrom({ name: 'resolver.example', coverage: [{ server: TREE }], cache }));
    forest.asked.length = 0;
    await clock.advance(MINUTE);
    return forest.asked.length;
  };
  const locations = sectors(3);
  expect(await reload({ prefill: { locations } })).toBe(3);
  expect(await reload({ prefill: { locations } })).toBe(0);
  expect([await reload({}), prefill.status]).toEqual([0, undefined]);
  await clock.advance(24 * HOUR);
  expect(forest.asked).toEqual([]);
});
