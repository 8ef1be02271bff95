import { expect, test } from 'vitest';
import { Contradictions } from '../../src/cache/verify/contradictions.js';
import { folderWith } from '../support/folder.js';
import { maps, says } from '../support/forest.js';
import { MemoryStore } from '../support/memory-store.js';
import { address, point, region } from '../support/places.js';
import { COUNTY, farm, mill, POLICE, SHERIFF, square, TOWN } from '../support/valley.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { TREE, world } from '../support/world.js';

const AUDITED = { cache: { audit: 1 } };
const county = maps(COUNTY, SHERIFF);
const enclave = (asked) => (region(TOWN).holds(asked.query.location) ? maps(null, POLICE) : county)(asked);
const lifts = (events) => events.filter(({ event, job }) => event === 'background' && job === 'lift').length;

let step = 0;
/** Another question each time, in the farm's cell. */
const nearFarm = () => point(10.2001 + (step++ % 900) / 100_000, 20.205);

test.each([
  ['a second of notFound', says('notFound')],
  ['a diversion that may not be cached', maps(null, POLICE, { expires: 'NO-CACHE' })],
  ['a diversion with the same boundary', maps(COUNTY, POLICE)],
])('%s costs a county its hits for ten seconds', async (_, episode) => {
  const { ask, now, clock, cache } = await world(county, AUDITED);
  await ask(farm);
  now(episode);
  for (const place of [mill, nearFarm()]) await ask(place);
  now(county);
  await clock.advance(9999);
  for (let i = 0; i < 3; i++) await ask(nearFarm());
  expect((await ask(nearFarm())).reason).toBe('contradicted');

  await clock.advance(1);
  await ask(nearFarm());
  await clock.advance(1);
  for (const place of [nearFarm(), mill]) await ask(place);
  for (const place of [nearFarm(), point(10.401, 20.501)])
    expect(await ask(place)).toMatchObject({ uri: SHERIFF, rule: 'area' });
  expect(cache.probations()).toEqual([]);
});

test('an enclave keeps the contradiction standing, and is asked about at pauses that double up to an hour', async () => {
  const { ask, clock, events } = await world(enclave, AUDITED);
  await ask(farm);
  await ask(square);
  const asked = [];
  for (let seconds = 10; seconds <= 12_400; seconds += 10) {
    await clock.advance(10_000);
    expect((await ask(point(10.1 + seconds / 100_000, 20.3))).reason).toBe('contradicted');
    if (lifts(events.splice(0)) > 0) asked.push(seconds);
  }
  expect(asked).toEqual([10, 30, 70, 150, 310, 630, 1270, 2550, 5110, 8710, 12_310]);
});

test('a civic area is lifted by the address that disagreed', async () => {
  const town = { country: 'IS', A3: 'Vík' };
  const home = (HNO) => address({ ...town, HNO });
  const { ask, now, clock } = await world(maps(address(town), SHERIFF), AUDITED);
  await ask(home('1'));
  now(maps(null, POLICE));
  await ask(home('2'));
  now(maps(address(town), SHERIFF));
  await clock.advance(10_000);
  await ask(home('3'));
  await clock.advance(1);
  await ask(home('4'));
  expect((await ask(home('5'))).rule).toBe('area');
});

test('probation and its end reach the other nodes, and only the node that holds the places lifts', async () => {
  const clock = new VirtualClock();
  const store = new MemoryStore(clock);
  const node = () => world(county, AUDITED, { clock, store: store.connect() });
  const [one, two] = [await node(), await node()];
  await clock.advance(200);
  await one.ask(farm);
  one.now(maps(null, POLICE));
  await one.ask(mill);
  one.now(county);
  await clock.advance(10_000);
  expect(two.cache.probations()).toMatchObject([{ source: TREE }]);
  expect([(await two.ask(nearFarm())).reason, lifts(two.events)]).toEqual(['contradicted', 0]);

  await one.ask(nearFarm());
  await clock.advance(200);
  expect([(await two.ask(nearFarm())).reason, two.cache.probations()]).toEqual([undefined, []]);
  expect((await node()).cache.probations()).toEqual([]);
});

test('probation outlives a restart, and so does the lifting of the contradictions that a filter names', async () => {
  const config = { ...AUDITED, stateDir: folderWith() };
  const clock = new VirtualClock();
  const first = await world(enclave, config, { clock });
  await first.ask(farm);
  await first.ask(square);
  await first.close();

  const second = await world(county, config, { clock });
  second.cache.flush({});
  expect(second.cache.probations()).toMatchObject([{ source: TREE }]);
  const misses = [{ sourceId: 'other' }, { bbox: { west: 0, south: 0, east: 1, north: 1 } }];
  expect([...misses, { sourceId: SHERIFF }].map((filter) => second.cache.lift(filter))).toEqual([0, 0, 1]);
  await second.close();

  await clock.advance(1);
  const third = await world(county, config, { clock });
  expect([(await third.ask(farm)).reason, third.cache.probations()]).toEqual([undefined, []]);
});

test("a stale area's contradiction is reported too, and brings no probation", async () => {
  const { ask, clock, events, cache } = await world(enclave, AUDITED);
  await ask(farm);
  await clock.advance(3600_000);
  await ask(square);
  expect(events.filter(({ event }) => event === 'contradiction')).toMatchObject([{ fresh: false, sourceId: SHERIFF }]);
  expect(cache.probations()).toEqual([]);
});

test('a node that has restarted does not lift by a place of another route', async () => {
  const config = { ...AUDITED, stateDir: folderWith() };
  const clock = new VirtualClock();
  const first = await world(enclave, config, { clock });
  for (const place of [farm, square]) await first.ask(place);
  await first.close();

  const { ask, now } = await world(enclave, config, { clock });
  await ask(farm);
  now(says('notFound'));
  await ask(mill);
  now(enclave);
  await clock.advance(11_000);
  for (let i = 0; i < 3; i++) await ask(nearFarm());
  expect((await ask(square)).uri).toBe(POLICE);
});

test('answers to a question with an extension lift nothing', async () => {
  const script = (asked) => (asked.query.extensions?.length ? county : enclave)(asked);
  const { ask, clock, events } = await world(script, AUDITED);
  for (const place of [farm, square]) await ask(place);
  await clock.advance(11_000);
  await ask(mill, { extensions: [{ name: 'plan', namespace: 'urn:example:plan', xml: '<plan/>' }] });
  expect(lifts(events)).toBe(0);
});

test('contradictions of one area from two nodes add up, in either order', () => {
  const area = { scope: 's', source: TREE, route: SHERIFF };
  const fresh = { claim: 'c', at: 0, until: 100, area, routes: [POLICE], probation: true, minor: false };
  const later = { claim: 'c', at: 5, until: 105, area, routes: [''], probation: false, minor: true };
  for (const order of [
    [fresh, later],
    [later, fresh],
  ]) {
    const contradictions = new Contradictions({ maxMemory: 1e6, maxTtl: 100, maxStale: 0, audit: 1 });
    for (const one of order) contradictions.add(one, 5);
    const { routes, ...rest } = contradictions.of('c');
    expect([routes.toSorted(), rest]).toMatchObject([['', POLICE], { until: 105, probation: true, minor: false }]);
  }
});
