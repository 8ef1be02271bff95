import { expect, test } from 'vitest';
import { reloader } from '../../src/server/reload.js';
import { folderWith } from '../support/folder.js';
import { service } from '../support/http.js';
import { abroad, farm, mill, POLICE, RELAY, SHERIFF } from '../support/valley.js';

test('a reload swaps the tables, keeps the cache, and names the keys that need a restart', async () => {
  const { ask, admin, change, lines } = await service();
  await ask(farm);
  change({
    fallback: [{ uri: RELAY }],
    listen: '127.0.0.1:1',
    cache: { maxTtl: '1h', redis: 'redis://:secret@127.0.0.1:1' },
    log: { queries: false },
  });
  const needsRestart = ['listen', 'cache.maxTtl', 'cache.redis'];
  expect(JSON.parse((await admin('POST', '/reload')).text)).toMatchObject({ ok: true, records: 1, needsRestart });
  expect((await ask(mill)).headers['cache-status']).toContain('hit');
  expect((await ask(abroad)).uri).toBe(RELAY);
  expect(lines.at(-1)).toMatchObject({
    level: 'warn',
    client: '127.0.0.1',
    needsRestart,
    changedKeys: expect.arrayContaining(['fallback', 'log.queries', 'listen']),
  });
});

test('one mistake refuses all of it', async () => {
  const { ask, admin, change } = await service();
  change({ coverage: [{ uri: POLICE }], fallback: [{ file: 'missing.geojson' }] });
  expect(await admin('POST', '/reload')).toMatchObject({
    status: 422,
    text: expect.stringContaining('missing.geojson'),
  });
  expect((await ask(farm)).uri).toBe(SHERIFF);
  expect((await admin('GET', '/metrics')).text).toContain('lost_last_reload_successful 0');
});

test('servers, clients and the token change at once', async () => {
  const { ask, admin, change, reload } = await service();
  change({ servers: { 'tree.example': 'http://127.0.0.1:9/' }, admin: { listen: '127.0.0.1:0', token: 'new' } });
  await reload();
  expect((await ask(farm)).error).toBe('serverError');
  expect((await admin('GET', '/upstreams')).status).toBe(401);
  expect(JSON.parse((await admin('GET', '/upstreams', { authorization: 'Bearer new' })).text)).toMatchObject({
    servers: [{ server: 'tree.example', urls: [{ url: 'http://127.0.0.1:9/', state: 'down' }] }],
  });
  change({ clients: ['192.0.2.0/24'] });
  await reload();
  expect((await ask(farm)).error).toBe('forbidden');
});

test('the token cannot be taken from a port that would stay open', async () => {
  const { change, reload } = await service({ admin: { listen: '127.0.0.1:0', token: 'old' } });
  change({ admin: { listen: '127.0.0.1:1' } });
  expect(await reload()).toMatchObject({ ok: false, problems: [expect.stringContaining('admin.token')] });
});

test('reloads run one at a time, and all who ask during one share the next', async () => {
  const loads = [];
  const settings = {
    config: { admin: {}, limits: {} },
    coverage: { records: [] },
    fallback: { records: [] },
    warnings: [],
  };
  const load = () => new Promise((resolve) => loads.push(() => resolve(settings)));
  const reload = reloader({ started: settings, load, apply() {}, onResult() {} });
  const first = reload();
  await expect.poll(() => loads.length).toBe(1);
  const later = [reload(), reload(), reload()];
  await new Promise(setImmediate);
  expect(loads).toHaveLength(1);
  loads[0]();
  await first;
  await expect.poll(() => loads.length).toBe(2);
  loads[1]();
  expect([await Promise.all(later), loads.length]).toMatchObject([[{ ok: true }, { ok: true }, { ok: true }], 2]);
});

const towns = (count, uri = POLICE) =>
  Array.from({ length: count }, (_, i) => ({ civic: { country: 'US', A3: `T${i}` }, uri }));
const post = async (admin, search = '') => {
  const { status, text } = await admin('POST', `/reload${search}`);
  return { status, ...JSON.parse(text) };
};

test('a dry run reports what a reload then does, and changes nothing', async () => {
  const { ask, admin, change, lines } = await service({ coverage: [{ uri: SHERIFF }, ...towns(2)] });
  const file = `${folderWith({ 'towns.csv': `country,A3,uri,Notes\nUS,New,${RELAY},x\n` })}/towns.csv`;
  change({ coverage: [{ uri: RELAY }, ...towns(1), { file }], listen: '127.0.0.1:1' });
  const report = {
    status: 200,
    ...{ records: 3, added: 1, removed: 1, changed: 1 },
    examples: { added: [expect.stringContaining('row 2')], removed: ['coverage[2]'], changed: ['coverage[0]'] },
    warnings: [expect.stringContaining('Notes')],
  };
  expect(await post(admin, '?dryRun=true')).toMatchObject({ ...report, dryRun: true });
  expect(lines.at(-1)).toMatchObject({ level: 'info', dryRun: true, client: '127.0.0.1', added: 1 });
  expect((await ask(farm)).uri).toBe(SHERIFF);
  expect((await admin('GET', '/metrics')).text).toContain('lost_restart_pending 0');
  expect(await post(admin)).toMatchObject(report);
  expect((await ask(farm)).uri).toBe(RELAY);
  expect(await post(admin)).toMatchObject({
    added: 0,
    removed: 0,
    changed: 0,
    changedKeys: [],
    needsRestart: ['listen'],
  });
});

test('a reload that loses too many records needs force, even if it has lost the limit too', async () => {
  const { admin, change, reload } = await service({ coverage: towns(10), limits: { recordLoss: 0.3 } });
  change({ coverage: towns(7) });
  expect(await post(admin)).toMatchObject({ status: 200, removed: 3 });
  change({ coverage: towns(4), limits: {} });
  const refused = { status: 422, removed: 3, problems: [expect.stringContaining('from 7 records to 4')] };
  expect(await post(admin, '?dryRun=true')).toMatchObject(refused);
  expect((await admin('GET', '/metrics')).text).toContain('lost_last_reload_successful 1');
  // Requests that wait together keep their own parameters.
  const results = await Promise.all([reload({ force: true, dryRun: true }), reload(), reload({ force: true })]);
  expect(results.map(({ ok, removed }) => [ok, removed])).toEqual([
    [true, 3],
    [false, 3],
    [true, 3],
  ]);
});

test.each(['?dryrun=true', '?dryRun', '?dryRun=1', '?force=true&force=false'])('%s reloads nothing', async (search) => {
  const { admin, lines } = await service();
  expect([(await post(admin, search)).status, lines]).toEqual([400, []]);
});
