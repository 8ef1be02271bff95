import { expect, test } from 'vitest';
import { reloader } from '../../src/server/reload.js';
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
  expect(JSON.parse((await admin('POST', '/reload')).text)).toEqual({ ok: true, records: 1, needsRestart });
  expect((await ask(mill)).headers['cache-status']).toContain('hit');
  expect((await ask(abroad)).uri).toBe(RELAY);
  expect(lines.at(-1)).toMatchObject({ level: 'warn', needsRestart });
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
  expect(JSON.parse((await admin('GET', '/upstreams', { authorization: 'Bearer new' })).text)).toEqual({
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
  const settings = { config: { admin: {} }, coverage: { records: [] } };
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
