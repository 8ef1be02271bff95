// Starts a redis-server of its own. Prints its memory with all US counties, and the cost of a lookup as it fills.
// Usage: node bench/redis.mjs
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { assemble } from '../dist/assemble.js';
import { settingsFrom } from '../dist/config/load.js';
import { Region } from '../dist/location/region/region.js';
import { askAboutEach, countyForest } from './county-forest.mjs';

const LOOKUPS = 2000;
const BATCH = 50;
const PATIENCE_MS = 10_000;
const probe = createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const { port } = probe.address();
await once(probe.close(), 'close');
const server = spawn('redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', '']);
process.on('exit', () => server.kill());
await sleep(500);
const client = new Redis({ port, host: '127.0.0.1' });
const info = async (name) => Number(new RegExp(`^${name}:(.*)`, 'm').exec(await client.info())[1]);

async function join(config, transport, report) {
  const cache = { audit: 0, redis: `redis://127.0.0.1:${port}` };
  const node = await assemble(await settingsFrom({ name: 'resolver.example', ...config, cache }), {
    transport,
    report,
  });
  await node.cache.fleet.inStep(PATIENCE_MS);
  return node;
}

/** Lets a node ask about each batch in turn. On a busy machine it drops writes, and then asks about that batch again. */
async function fill(config, transport, batches, ask) {
  let lost = false;
  const { cache, resolver, close } = await join(config, transport, ({ event, result }) => {
    lost ||= event === 'fleet-write' && result !== 'ok';
  });
  for (const batch of batches) {
    do {
      lost = false;
      await cache.fleet.inStep(PATIENCE_MS);
      await ask(batch, (query) => resolver.resolve(query, true));
      await client.ping();
    } while (lost);
  }
  await sleep(200);
  await close();
}

const empty = await info('used_memory');
const forest = await countyForest();
await fill(forest.config, undefined, forest.counties, (county, resolve) => askAboutEach([county], { resolve }));
console.log({
  counties: forest.counties.length,
  keys: await client.dbsize(),
  redisMB: ((await info('used_memory')) - empty) / 2 ** 20,
});
await forest.close();

/** `count` tiles of 20 corners over the same 25 by 60 degrees, so that more of them means denser. */
async function measure(count) {
  await client.flushall();
  const side = Math.sqrt((25 * 60) / count);
  const columns = Math.floor(60 / side);
  const at = (n) => ({ lat: 25 + (Math.floor(n / columns) + 0.5) * side, lon: -125 + ((n % columns) + 0.5) * side });
  const query = (n) => ({
    type: 'findService',
    location: { kind: 'Point', at: at(n) },
    service: 'urn:service:sos',
    recursive: true,
    path: [],
  });
  const send = async ({ query: { location } }) => {
    const { lat, lon } = location.at;
    const corner = (i) => [
      lon + (Math.cos((i * Math.PI) / 10) * side) / 2,
      lat + (Math.sin((i * Math.PI) / 10) * side) / 2,
    ];
    const ring = new Float64Array(Array.from({ length: 21 }, (_, i) => corner(i % 20)).flat());
    const mapping = {
      source: 'tree.example',
      sourceId: 'tile',
      lastUpdated: '2030-01-01T00:00:00Z',
      expires: 'NO-EXPIRATION',
      displayNames: [],
    };
    const boundary = new Region([{ kind: 'Polygon', rings: [ring] }]);
    return {
      type: 'findServiceResponse',
      mappings: [{ ...mapping, boundary, uris: [`sip:${lat}.${lon}@psap.example`] }],
      warnings: [],
      path: [],
    };
  };
  const config = { coverage: [{ server: 'tree.example' }], servers: { 'tree.example': 'http://tree.example/' } };
  const starts = Array.from({ length: count / BATCH }, (_, i) => i * BATCH);
  await fill(config, { send }, starts, (start, resolve) =>
    Promise.all(Array.from({ length: BATCH }, (_, i) => resolve(query(start + i)))),
  );

  // With nothing to learn from upstream, a lookup that runs out of time causes no further reads.
  const reader = await join(config, {
    send: async () => ({ type: 'errors', source: 'tree.example', exceptions: [{ kind: 'internalError' }] }),
  });
  const [memory, times] = [await info('used_memory'), []];
  await client.config('RESETSTAT');
  let hits = 0;
  for (let i = 0; i < LOOKUPS; i++) {
    await reader.cache.fleet.inStep(PATIENCE_MS);
    const started = performance.now();
    if ((await reader.resolver.resolve(query(Math.floor((i * count) / LOOKUPS)))).rule === 'area') hits++;
    times.push(performance.now() - started);
  }
  times.sort((a, b) => a - b);
  const stats = await client.info('commandstats');
  const each = (command) => Number(new RegExp(`cmdstat_${command}:calls=(\\d+)`).exec(stats)[1]) / LOOKUPS;
  const redisMB = (memory - empty) / 2 ** 20;
  console.log({
    areas: count,
    hits,
    cells: each('zrevrangebyscore'),
    values: each('get'),
    medianMs: times[LOOKUPS / 2],
    p99Ms: times[LOOKUPS * 0.99],
    redisMB,
  });
  await reader.close();
}

for (const count of [3000, 300_000]) await measure(count);
client.disconnect();
server.kill();
