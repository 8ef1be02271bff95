import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { settingsFrom } from '../../../src/config/load.js';
import { certificate } from '../../support/certificate.js';
import { maps, refusing } from '../../support/forest.js';
import { service } from '../../support/http.js';
import { jagged, point, polygon } from '../../support/places.js';
import { freePort } from '../../support/ports.js';
import { has } from '../../support/programs.js';
import { eventually, node, realTime, recalled, startRedis, written } from '../../support/redis.js';
import { COUNTY, farm, mill, SHERIFF } from '../../support/valley.js';
import { world } from '../../support/world.js';

/** The rights that the manual says a user needs. */
const RIGHTS = /^user lost on >\S+ (.*)$/m.exec(readFileSync('docs/fleet.md', 'utf8'))[1];
const PASSWORD = 'p@ss/w0rd';

const uriAt = ({ at }) => `sip:${at.lat}@psap.example`;
const strips = (asked) => {
  const { location } = asked.query;
  return maps(polygon(jagged(location.at.lat - 0.004, 0, location.at.lat + 0.004, 0.01)), uriAt(location))(asked);
};
const inState = ({ cache }, state) => eventually(() => expect(cache.fleet.state).toBe(state));

/** New callers, each of whom must be routed. */
function callers({ ask }) {
  let count = 0;
  return async () => {
    const place = point(++count / 100, 0.005);
    expect((await ask(place)).uri).toBe(uriAt(place));
    return place;
  };
}

async function sharesThrough(redis) {
  const one = await node(maps(COUNTY, SHERIFF), { redis });
  await one.ask(farm);
  expect(await written(one)).toEqual(['ok']);
  const two = await node(refusing, { redis });
  expect((await recalled(two, mill)).rule).toBe('area');
  one.cache.flush({});
  await eventually(async () => expect((await two.ask(mill)).rule).toBe('failure'));
  expect([one.cache.fleet.state, two.cache.fleet.state]).toEqual(['up', 'up']);
}

test.each([
  'redis://user:hunter2@host.example:port',
  'http://:hunter2@host.example',
  ['redis://:hunter2@host.example'],
  { cluster: ['redis://:hunter2@host.example:1'] },
  { url: 'redis://:hunter2@host.example', cluster: ['host.example:1'] },
  { sentinels: ['host.example:1'], password: 'hunter2' },
])('the mistake in %j is refused without repeating the password', async (redis) => {
  const { message } = await settingsFrom({
    name: 'a.example',
    coverage: [{ server: 'b.example' }],
    cache: { redis },
  }).catch((error) => error);
  expect(message).toContain('cache.redis');
  expect(message).not.toContain('hunter2');
});

test("TLS is told the server's name", async () => {
  const SNICallback = vi.fn((_, done) => done(new Error('seen')));
  const server = createServer({ SNICallback }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  await world(refusing, { cache: { redis: `rediss://localhost:${server.address().port}` } }, { clock: realTime });
  await eventually(() => expect(SNICallback).toHaveBeenCalledWith('localhost', expect.anything()));
});

describe.skipIf(!has('redis-server'))('with a real Redis', () => {
  test('an ACL user with the documented rights is enough, and every key but the stream expires', async () => {
    const { address, client } = await startRedis({ settings: [`user lost on >${PASSWORD} ${RIGHTS}`] });
    await sharesThrough(`redis://lost:${encodeURIComponent(PASSWORD)}@${address}/3`);
    expect(await client.acl('LOG')).toEqual([]);
    await client.select(3);
    const keys = await client.keys('*');
    expect(new Set(keys.map((key) => /^lost:v1:\w+/.exec(key)[0])).size).toBe(4);
    for (const key of keys) expect((await client.ttl(key)) > 0, key).toBe(key !== 'lost:v1:stream');
  });

  test.skipIf(!has('openssl'))('TLS can be mutual, and an unknown certificate is refused', async () => {
    const [{ files }, port] = [certificate(), await freePort()];
    await startRedis({
      settings: [
        `tls-port ${port}`,
        `tls-cert-file ${files.cert}`,
        `tls-key-file ${files.key}`,
        `tls-ca-cert-file ${files.cert}`,
      ],
    });
    const url = `rediss://127.0.0.1:${port}`;
    await sharesThrough({ url, tls: { ca: files.cert, ...files } });
    const { events } = await world(refusing, { cache: { redis: url } }, { clock: realTime });
    await eventually(() =>
      expect(events).toMatchObject([{ state: 'down', cause: expect.stringContaining('certificate') }]),
    );
  });

  test('a wrong password is logged once and never shown, and a flush says that it is not shared', async () => {
    const { address } = await startRedis({ settings: ['requirepass right'] });
    const { lines, admin, ask } = await service({
      cache: { redis: `redis://:hunter2@${address}` },
      log: { queries: false },
    });
    expect((await ask(farm)).uri).toBe(SHERIFF);
    expect(await admin('DELETE', '/cache')).toMatchObject({
      status: 202,
      text: expect.stringContaining('not reached Redis'),
    });
    await eventually(() =>
      expect(lines.filter(({ msg }) => msg.includes('Redis'))).toMatchObject([
        { msg: 'Redis is down', cause: expect.stringContaining('WRONGPASS') },
      ]),
    );
    const { text } = await admin('GET', '/metrics');
    expect(text).toMatch(/lost_redis_state\{state="down"\} 1[\s\S]*lost_redis_unsent_flushes 1/);
    expect(text + JSON.stringify(lines)).not.toContain('hunter2');
  });

  test('a database that cannot be selected is no reason to use another', async () => {
    const { address, client } = await startRedis({ settings: [`user lost on >right ${RIGHTS} -select`] });
    const one = await world(refusing, { cache: { redis: `redis://lost:right@${address}/3` } }, { clock: realTime });
    await eventually(() => expect(one.events).toMatchObject([{ state: 'down' }]));
    expect(await client.dbsize()).toBe(0);
    await client.acl('SETUSER', 'lost', '+select');
    await inState(one, 'up');
    expect(await client.info('keyspace')).toMatch(/Keyspace\s+db3:\S+\s*$/);
  });

  test('a password that is not needed prints nothing outside the log', async () => {
    const warn = vi.spyOn(console, 'warn');
    onTestFinished(() => warn.mockRestore());
    await node(refusing, { redis: `redis://:needless@${(await startRedis()).address}` });
    expect(warn).not.toHaveBeenCalled();
  });

  test('absent, frozen, killed, full, read-only or holding junk, it fails no query', async () => {
    const port = await freePort();
    const one = await world(strips, { cache: { redis: `redis://127.0.0.1:${port}` } }, { clock: realTime });
    const call = callers(one);
    const callUntil = (state) => eventually(() => call().then(() => expect(one.cache.fleet.state).toBe(state)));
    await callUntil('down');

    const first = await startRedis({ port });
    await callUntil('up');
    first.child.kill('SIGSTOP');
    await callUntil('down');
    first.child.kill('SIGKILL');
    await eventually(() => expect(first.child.signalCode).toBe('SIGKILL'));

    const { client } = await startRedis({ port });
    await callUntil('up');
    await client.config('SET', 'maxmemory', '1');
    await callUntil('read-only');
    await client.config('SET', 'maxmemory', '0');
    await callUntil('up');
    await client.replicaof('127.0.0.1', await freePort());
    await callUntil('read-only');
    await client.replicaof('NO', 'ONE');
    await callUntil('up');

    for (const key of await client.keys('*')) await client.set(key, 'junk');
    const two = await node(refusing, { redis: `redis://127.0.0.1:${port}` });
    await eventually(async () => {
      const place = await call();
      await sleep(20);
      expect((await two.ask(place)).rule).toBe('area');
    });
  });

  test('a Cluster is shared', async () => {
    const shards = [];
    for (let i = 0; i < 3; i++) {
      const bus = await freePort();
      shards.push({ bus, ...(await startRedis({ settings: ['cluster-enabled yes', `cluster-port ${bus}`] })) });
      await shards[i].client.cluster('ADDSLOTSRANGE', i * 5462, Math.min(i * 5462 + 5461, 16383));
      await shards[i].client.call('CLUSTER', 'MEET', '127.0.0.1', shards[0].port, shards[0].bus);
    }
    for (const { client } of shards)
      await eventually(async () => expect(await client.cluster('INFO')).toContain('cluster_state:ok'));
    await sharesThrough({ cluster: [shards[0].address] });
  });

  test('a Sentinel failover under load fails no query, and sharing goes on with the new master', async () => {
    const master = await startRedis({ settings: ['repl-diskless-sync-delay 0'] });
    const replica = await startRedis({ settings: [`replicaof 127.0.0.1 ${master.port}`] });
    await eventually(async () => expect(await replica.client.info('replication')).toContain('master_link_status:up'));
    const settings = [
      `sentinel monitor lost 127.0.0.1 ${master.port} 1`,
      'sentinel down-after-milliseconds lost 1000',
      'sentinel failover-timeout lost 3000',
    ];
    const sentinel = await startRedis({ sentinel: true, settings });
    await eventually(async () => expect(await sentinel.client.call('SENTINEL', 'REPLICAS', 'lost')).toHaveLength(1));

    const redis = { sentinels: [sentinel.address], name: 'lost' };
    const one = await node(strips, { redis });
    const call = callers(one);
    let [running, routed] = [true, 0];
    const load = Promise.all(
      Array.from({ length: 4 }, async () => {
        for (; running && routed < 8000; routed++) await call().then(() => sleep(15));
      }),
    );
    await written(one, 50);
    master.child.kill('SIGKILL');
    await inState(one, 'down');
    await inState(one, 'up');
    running = false;
    await load;

    expect(await replica.client.info('replication')).toContain('role:master');
    await sharesThrough(redis);
  });
});
