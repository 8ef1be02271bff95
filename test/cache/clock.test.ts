import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { broken, maps, redirects, refusing, says, silent, slowly } from '../support/forest.js';
import { MemoryStore } from '../support/memory-store.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF } from '../support/valley.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { TREE, world } from '../support/world.js';

const HOUR = 3600_000;

test.each([
  ['an area', maps(COUNTY, SHERIFF)],
  ['an exact entry', maps(null, SHERIFF)],
  ['a notFound', says('notFound')],
])('%s expires when the clock is set back past it, and gives way to the next answer', async (_, script) => {
  const { ask, now, clock } = await world(script);
  await ask(farm);
  clock.setBack(HOUR);
  now(maps(COUNTY, POLICE));
  expect(await ask(farm)).toMatchObject({ uri: POLICE, rule: 'upstream' });
  expect(await ask(mill)).toMatchObject({ uri: POLICE, rule: 'area' });
});

test('a leap ahead that is put right leaves older entries fresh, and those of the leap stale', async () => {
  const { ask, now, clock } = await world(maps(COUNTY, SHERIFF));
  await ask(farm);
  await clock.jump(9000 * HOUR);
  now(maps(null, POLICE));
  await ask(abroad);
  clock.setBack(9000 * HOUR);
  now(refusing);
  expect([(await ask(farm)).rule, (await ask(abroad)).rule]).toEqual(['area', 'stale']);
});

test('an answer that was on its way over a step is not kept', async () => {
  const { ask, now, clock } = await world(slowly(300, maps(null, SHERIFF)));
  clock.after(100, () => {
    clock.setBack(1000);
    now(maps(null, POLICE));
  });
  expect(await ask(farm)).toMatchObject({ uri: SHERIFF, reason: 'outdated' });
  expect((await ask(farm)).uri).toBe(POLICE);
});

test.each(['the snapshot', 'Redis'])('an entry from the future in %s is stale', async (place) => {
  const clock = new VirtualClock();
  const store = new MemoryStore(clock);
  const stateDir = folderWith();
  const node = async (script) => {
    const started = await (place === 'Redis'
      ? world(script, {}, { clock, store: store.connect() })
      : world(script, { stateDir }, { clock }));
    await clock.advance(500);
    return started;
  };
  const first = await node(maps(COUNTY, SHERIFF));
  await first.ask(farm);
  await first.close();
  clock.setBack(48 * HOUR);
  const { ask, now } = await node(broken);
  expect(await ask(mill)).toMatchObject({ uri: SHERIFF, rule: 'stale' });
  now(maps(COUNTY, POLICE));
  expect([(await ask(mill)).uri, (await ask(farm)).uri]).toEqual([POLICE, POLICE]);
});

test('the next hop gets no more than the timeout when the clock is set back before it', async () => {
  const { ask, clock } = await world({ [TREE]: slowly(100, redirects('next.example')), 'next.example': silent });
  clock.after(50, () => clock.setBack(HOUR));
  expect(await ask(farm)).toMatchObject({ error: 'serverTimeout', ms: 2100 - HOUR });
});
