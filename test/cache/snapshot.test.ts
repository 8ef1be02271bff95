import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Region } from '../../src/location/region/region.js';
import { writeAtomically } from '../../src/runtime/atomic-file.js';
import { seal } from '../../src/runtime/sealed-line.js';
import { folderWith } from '../support/folder.js';
import { maps, refusing, says } from '../support/forest.js';
import { address, circle, jagged, point, polygon, rectangle, SOS } from '../support/places.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF } from '../support/valley.js';
import { world } from '../support/world.js';
import { stateOf } from './state.js';

const FIXTURE = join(import.meta.dirname, '../fixtures/cache-v1.snapshot');
const fileIn = (stateDir) => join(stateDir, 'cache.snapshot');
const problems = (events) => events.flatMap(({ problem }) => problem ?? []);

async function saved() {
  const stateDir = folderWith();
  const { ask, now, close } = await world(maps(COUNTY, SHERIFF), { stateDir });
  await ask(farm);
  now(maps(polygon(jagged(39, 39, 41, 41)), POLICE));
  await ask(abroad);
  await close();
  return stateDir;
}

test('a snapshot of format version 1 opens whole', async () => {
  const stateDir = folderWith();
  copyFileSync(FIXTURE, fileIn(stateDir));
  const { ask, now, cache, events } = await world(refusing, { stateDir });
  expect(problems(events)).toEqual([]);
  expect(stateOf(cache).flushes.all).toMatchObject([{ filter: { source: 'gone.example' } }]);

  expect(await ask(mill, { serviceBoundary: 'value' })).toMatchObject({
    rule: 'area',
    uri: SHERIFF,
    mapping: { boundary: { parts: [COUNTY] } },
  });
  expect(await ask(point(-5, -5))).toMatchObject({ rule: 'area', uri: 'sip:round@psap.example' });
  expect(await ask(address({ country: 'IS', A3: 'Vík', RD: 'Any' }))).toMatchObject({ rule: 'area', uri: POLICE });
  expect((await ask(circle(10.99, 20.5, 5000))).rule).toBe('question');
  expect((await ask(address({ country: 'FO', A3: 'Sandur' }), { service: 'urn:service:food' })).rule).toBe('question');
  expect((await ask(point(40.5, 40))).rule).toBe('last-resort');
  now(maps(polygon(jagged(39, 39, 41, 41)), POLICE));
  await ask(abroad, { service: `${SOS}.fire` });
  expect((await ask(point(40.5, 40))).reason).toBe('contradicted');
});

test("the cache outlives a restart, and the file holds no caller's location", async () => {
  const stateDir = folderWith();
  const before = await world(maps(null, SHERIFF), { stateDir });
  const home = address({ country: 'IS', RD: 'Secret Lane' });
  const validation = { valid: [], extensions: [{ xml: '<x xmlns="urn:example:x">Secret Lane</x>' }] };
  await before.ask(point(12.3456, 7));
  before.now(maps(null, SHERIFF, { response: { validation } }));
  await before.ask(home, { validateLocation: true });
  before.now(maps(address({ country: 'IS', RD: 'Secret Lane', HNO: '4' }), SHERIFF));
  await before.ask(address({ country: 'IS', RD: 'Secret Lane', HNO: '4' }));
  await before.close();

  expect(readFileSync(fileIn(stateDir), 'utf8')).not.toMatch(/12\.3456|secret/i);
  expect((await (await world(refusing, { stateDir })).ask(point(12.3456, 7))).rule).toBe('question');
});

test('it is written each minute in which the cache changed, so a crash loses no more', async () => {
  const stateDir = folderWith();
  const { ask, clock, events } = await world(maps(COUNTY, SHERIFF), { stateDir });
  await ask(farm);
  await clock.advance(59_000);
  expect(existsSync(fileIn(stateDir))).toBe(false);
  await clock.advance(1000);
  await vi.waitFor(() => expect(events.at(-1)).toMatchObject({ event: 'snapshot', action: 'write' }));
  expect((await (await world(refusing, { stateDir })).ask(mill)).rule).toBe('area');

  const { ino } = statSync(fileIn(stateDir));
  await ask(mill);
  await clock.advance(120_000);
  expect([statSync(fileIn(stateDir)).ino, existsSync(`${fileIn(stateDir)}.draft`)]).toEqual([ino, false]);
});

test.each([
  ['a changed letter', (text) => text.replaceAll('sip:police', 'sip:polite'), /line 5/],
  ['a cut', (text) => text.slice(0, text.indexOf('sip:police')), /line 5/],
  ['a lost end', (text) => text.split('\n').slice(0, 3).join('\n'), /end/],
])('after %s, what is sound is kept and the damage is reported', async (_, damage, problem) => {
  const stateDir = await saved();
  writeFileSync(fileIn(stateDir), damage(readFileSync(fileIn(stateDir), 'utf8')));
  const { ask, events } = await world(says('notFound'), { stateDir });
  expect(problems(events)).toEqual([expect.stringMatching(problem)]);
  expect([(await ask(mill)).uri, (await ask(abroad)).error]).toEqual([SHERIFF, 'notFound']);
});

test("a later release's snapshot is put aside, not overwritten", async () => {
  const text = seal({ format: 'lost-resolver-cache', version: 99 });
  const stateDir = folderWith({ 'cache.snapshot': text });
  const { events } = await world(refusing, { stateDir });
  expect(problems(events)).toEqual([expect.stringMatching(/version 99/)]);
  expect(readFileSync(`${fileIn(stateDir)}.unread`, 'utf8')).toBe(text);
});

test('a folder that cannot be written is reported, and queries are served', async () => {
  const { ask, close, events } = await world(maps(COUNTY, SHERIFF), {
    stateDir: join(folderWith({ file: '' }), 'file/state'),
  });
  expect((await ask(farm)).uri).toBe(SHERIFF);
  await close();
  expect(events.at(-1)).toMatchObject({ action: 'write', problem: expect.stringMatching(/ENOTDIR/) });
});

test.each([
  ['a flush', 'last-resort', ({ cache }) => cache.flush({ sourceId: SHERIFF })],
  ['a contradiction', 'last-resort', ({ ask }) => ask(farm)],
  ['a new entry', 'area', ({ ask }) => ask(point(1, 1))],
])('when the snapshot cannot be replaced after %s, a restart answers with %s', async (_, rule, change) => {
  const stateDir = await saved();
  const before = await world(maps(null, POLICE), { stateDir, cache: { mode: 'upstream-first' } });
  mkdirSync(`${fileIn(stateDir)}.draft`);
  await change(before);
  await before.close();
  expect((await (await world(refusing, { stateDir })).ask(mill)).rule).toBe(rule);
});

test('the next snapshot that can be written replaces the outdated one', async () => {
  const stateDir = await saved();
  renameSync(fileIn(stateDir), `${fileIn(stateDir)}.outdated`);
  const { ask, close } = await world(maps(null, POLICE), { stateDir });
  expect((await ask(mill)).uri).toBe(POLICE);
  await close();
  expect(readdirSync(stateDir).filter((name) => name.startsWith('cache'))).toEqual(['cache.snapshot']);
});

test('queries get their turn while many entries are left out of the snapshot', async () => {
  const { ask, cache } = await world(says('notFound'));
  await ask(farm);
  const { memory } = stateOf(cache);
  const [negative] = memory.entries();
  let [inTurn, most] = [0, 0];
  const newTurn = () => {
    inTurn = 0;
  };
  memory.entries = function* () {
    for (let i = 0; i < 5000; i++) {
      if (inTurn++ === 0) setImmediate(newTurn);
      most = Math.max(most, inTurn);
      yield negative;
    }
  };
  await writeAtomically(fileIn(folderWith()), cache.snapshot());
  expect(most).toBe(1000);
});

test('boundaries from the snapshot are indexed before a caller needs them', async () => {
  const stateDir = await saved();
  const prepare = vi.spyOn(Region.prototype, 'prepare');
  onTestFinished(() => prepare.mockRestore());
  const { cache } = await world(refusing, { stateDir });
  for (const { boundary } of cache.entries()) expect(prepare.mock.contexts).toContain(boundary);
});

test("today's settings apply to what was saved under others", async () => {
  const stateDir = folderWith();
  const before = await world(maps(polygon(rectangle(10, 20, 11, 21)), SHERIFF), { stateDir });
  await before.ask(farm);
  await before.close();
  expect((await (await world(refusing, { stateDir, cache: { maxTtl: '10s' } })).ask(mill)).ttl).toBe(10);
  expect((await (await world(refusing, { stateDir, cache: { audit: 0.01 } })).ask(mill)).rule).toBe('last-resort');
});
