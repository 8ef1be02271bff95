import { expect, test } from 'vitest';
import { maps, slowly } from '../support/forest.js';
import { point, SOS } from '../support/places.js';
import { COUNTY, farm, mill, POLICE, SHERIFF } from '../support/valley.js';
import { TREE, world } from '../support/world.js';
import { stateOf } from './state.js';

const box = (west, south, east, north) => ({ bbox: { west, south, east, north } });

test.each([
  [{}, 1],
  [{ service: SOS }, 1],
  [{ service: `${SOS}.police` }, 0],
  [{ source: TREE.toUpperCase() }, 1],
  [{ source: TREE, sourceId: 'other' }, 0],
  [{ sourceId: SHERIFF }, 1],
  [box(20.9, 10.9, 30, 30), 1],
  [box(170, 0, 20.1, 30), 1],
  [box(21.1, 0, 30, 30), 0],
])('the filter %j flushes %i', async (filter, count) => {
  const { ask, cache } = await world(maps(COUNTY, SHERIFF));
  const fire = { service: `${SOS}.fire` };
  await ask(farm, fire);
  expect(cache.flush(filter)).toBe(count);
  expect((await ask(mill, fire)).rule).toBe(count ? 'upstream' : 'area');
  expect((await ask(mill, fire)).rule).toBe('area');
});

test('any box flushes exact entries, since where they lie is not kept', async () => {
  const { ask, cache } = await world(maps(null, SHERIFF));
  await ask(farm);
  expect(cache.flush(box(0, 0, 1, 1))).toBe(1);
});

test('an answer in flight neither undoes a flush nor serves a caller who came after it', async () => {
  const { ask, now, cache, clock } = await world(slowly(100, maps(COUNTY, SHERIFF)));
  let later;
  clock.after(50, () => {
    cache.flush({ source: TREE });
    now(slowly(100, maps(null, POLICE)));
    later = ask(farm);
  });
  expect((await ask(farm)).uri).toBe(SHERIFF);
  expect((await later).uri).toBe(POLICE);
  expect((await ask(mill)).uri).toBe(POLICE);
});

test('past the room for filters, more is voided and never less', async () => {
  const { ask, cache, clock } = await world(slowly(100, maps(COUNTY, SHERIFF)), { cache: { maxMemory: '1MB' } });
  clock.after(50, () => {
    cache.flush({ source: TREE });
    for (let i = 0; i < 100; i++) cache.flush({ sourceId: `other ${i}` });
  });
  await ask(farm);
  expect(stateOf(cache).flushes.bytes).toBeLessThan(11_000);
  expect((await ask(mill)).rule).toBe('upstream');
});

test('the listing is paged by id', async () => {
  const { ask, cache } = await world(maps(null, SHERIFF));
  for (let lat = 0; lat < 7; lat++) await ask(point(lat, 0));
  const first = await cache.list({}, '', 3);
  const rest = await cache.list({}, first.entries[2].id, 4);
  expect([first.total, first.more, rest.more]).toEqual([7, true, false]);
  expect(new Set([...first.entries, ...rest.entries]).size).toBe(7);
});
