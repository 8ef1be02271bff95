import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { maps, redirects, says, silent, slowly } from '../support/forest.js';
import { COUNTY, farm, mill, POLICE, SHERIFF } from '../support/valley.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { TREE, world } from '../support/world.js';

const HOUR = 3600_000;
const AUDITED = { audit: 1 };

test('an area can be contradicted after the clock was set back', async () => {
  const { ask, now, clock } = await world(maps(COUNTY, SHERIFF), { cache: AUDITED });
  await ask(farm);
  clock.setBack(HOUR);
  now(maps(null, POLICE));
  expect([(await ask(mill)).uri, (await ask(mill)).uri]).toEqual([SHERIFF, POLICE]);
});

test.each([
  ['area', maps(COUNTY, SHERIFF, { ttl: 30_000 })],
  ['question', maps(null, SHERIFF, { ttl: 30_000 })],
  ['negative', says('notFound')],
])('an entry lives no longer and no shorter for a clock that was set back: %s', async (rule, script) => {
  const { ask, now, clock } = await world(script);
  await ask(farm);
  clock.setBack(HOUR);
  now(maps(null, POLICE));
  expect(await ask(farm)).toMatchObject({ rule, ttl: 30 });
  await clock.advance(30_000);
  expect((await ask(farm)).uri).toBe(POLICE);
});

test('a snapshot from the future can be contradicted, and is held to maxTtl', async () => {
  const stateDir = folderWith();
  const first = await world(maps(COUNTY, SHERIFF), { stateDir });
  await first.ask(farm);
  await first.close();
  const clock = new VirtualClock(first.clock.now() - 48 * HOUR);
  const { ask } = await world(maps(null, POLICE), { stateDir, cache: { ...AUDITED, maxTtl: '60s' } }, { clock });
  expect(await ask(mill)).toMatchObject({ uri: SHERIFF, ttl: 60 });
  expect((await ask(mill)).uri).toBe(POLICE);
});

test('the next hop gets no more than the timeout when the clock is set back before it', async () => {
  const { ask, clock } = await world({ [TREE]: slowly(100, redirects('next.example')), 'next.example': silent });
  clock.after(50, () => clock.setBack(HOUR));
  expect(await ask(farm)).toMatchObject({ error: 'serverTimeout', ms: 2100 - HOUR });
});
