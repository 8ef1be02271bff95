// Starts a redis-server of its own. Prints its memory with all US counties, and the cost of a lookup as it fills.
// Usage: node bench/redis.mjs
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { assemble } from '../dist/assemble.js';
import { settingsFrom } from '../dist/config/load.js';
import { Region } from '../dist/location/region.js';
import { askAboutEach, countyForest } from './county-forest.mjs';

const LOOKUPS = 2000;
const probe = createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const { port } = probe.address();
await once(probe.close(), 'close');
const server = spawn('redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', '']);
process.on('exit', () => server.kill());
await sleep(500);
const client = new Redis({ port, host: '127.0.0.1' });
const info = async (name) => Number(new RegExp(`^${name}:(.*)`, 'm').exec(await client.info())[1]);

async function join(config, transport) {
  const cache = { audit: 0, redis: `redis://127.0.0.1:${port}` };
  const node = await assemble(await settingsFrom({ name: 'resolver.example', ...config, cache }), { transport });
  await node.cache.fleet.inStep(5000);
  return node;
}

const empty = await info('used_memory');
const forest = await countyForest();
const national = await join(forest.config);
await askAboutEach(forest.counties, national.resolver);
await sleep(200);
console.log({
  counties: forest.counties.length,
  keys: await client.dbsize(),
  redisMB: ((await info('used_memory')) - empty) / 2 ** 20,
});
await Promise.all([national.close(), forest.close()]);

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
  const writer = await join(config, { send });
  for (let n = 0; n < count; n += 50)
    await Promise.all(Array.from({ length: 50 }, (_, i) => writer.resolver.resolve(query(n + i))));
  await sleep(200);
  await writer.close();

  const reader = await join(config, { send });
  const [commands, times] = [await info('total_commands_processed'), []];
  let hits = 0;
  for (let i = 0; i < LOOKUPS; i++) {
    const started = performance.now();
    if ((await reader.resolver.resolve(query(Math.floor((i * count) / LOOKUPS)))).rule === 'area') hits++;
    times.push(performance.now() - started);
  }
  times.sort((a, b) => a - b);
  const each = ((await info('total_commands_processed')) - commands) / LOOKUPS;
  const redisMB = ((await info('used_memory')) - empty) / 2 ** 20;
  console.log({
    areas: count,
    hits,
    commands: each,
    medianMs: times[LOOKUPS / 2],
    p99Ms: times[LOOKUPS * 0.99],
    redisMB,
  });
  await reader.close();
}

for (const count of [3000, 300_000]) await measure(count);
client.disconnect();
server.kill();
