// Starts a redis-server of its own. Prints its memory with all US counties, and the cost of a lookup as it fills.
// Usage: node bench/redis.mjs
import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { assemble } from '../dist/assemble.js';
import { settingsFrom } from '../dist/config/load.js';
import { Region } from '../dist/location/region/region.js';
import { askAboutEach, countyForest } from './county-forest.mjs';
import { freePort, launch, numberIn } from './rig.mjs';

/** @import { FindService, Query } from '../dist/lost/messages.js' */
/** @import { Report } from '../dist/resolver/trace.js' */
/** @import { Network } from '../dist/upstream/transport.js' */

const LOOKUPS = 2000;
const BATCH = 50;
const PATIENCE_MS = 10_000;
const port = await freePort();
const server = launch('redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', '']);
await sleep(500);
const client = new Redis({ port, host: '127.0.0.1' });
/** @param {string} name */
const info = async (name) => numberIn(await client.info(), new RegExp(`^${name}:(.*)`, 'm'));

/**
 * @param {object} config
 * @param {Network['send']} [send]
 * @param {Report} [report]
 */
async function join(config, send, report) {
  const transport = send && { send, naptr: async () => ({ records: [], ttl: 0 }), close: async () => {} };
  const cache = { audit: 0, redis: `redis://127.0.0.1:${port}` };
  const node = await assemble(await settingsFrom({ name: 'resolver.example', ...config, cache }), {
    transport,
    report,
  });
  const { fleet } = node.cache;
  assert(fleet);
  const inStep = () => fleet.inStep(PATIENCE_MS);
  await inStep();
  return { ...node, inStep };
}

/**
 * Lets a node ask about each batch in turn. On a busy machine it drops writes, and then asks about that batch again.
 * @template Batch
 * @param {object} config
 * @param {Network['send'] | undefined} send
 * @param {Batch[]} batches
 * @param {(batch: Batch, resolve: (query: Query) => Promise<unknown>) => Promise<unknown>} ask
 */
async function fill(config, send, batches, ask) {
  let lost = false;
  const { inStep, resolver, close } = await join(config, send, (report) => {
    lost ||= report.event === 'fleet-write' && report.result !== 'ok';
  });
  for (const batch of batches) {
    do {
      lost = false;
      await inStep();
      await ask(batch, (query) => resolver.resolve(query, { direct: true }));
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

/**
 * `count` tiles of 20 corners over the same 25 by 60 degrees, so that more of them means denser.
 * @param {number} count
 */
async function measure(count) {
  await client.flushall();
  const side = Math.sqrt((25 * 60) / count);
  const columns = Math.floor(60 / side);
  /** @param {number} n */
  const at = (n) => ({ lat: 25 + (Math.floor(n / columns) + 0.5) * side, lon: -125 + ((n % columns) + 0.5) * side });
  /** @type {(n: number) => FindService} */
  const query = (n) => ({
    type: 'findService',
    location: { kind: 'Point', at: at(n) },
    service: 'urn:service:sos',
    validateLocation: false,
    serviceBoundary: 'reference',
    recursive: true,
    path: [],
  });
  /** @type {Network['send']} */
  const send = async ({ query }) => {
    assert(query.type === 'findService' && query.location.kind === 'Point');
    const { lat, lon } = query.location.at;
    /** @param {number} i */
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
  await fill(config, send, starts, (start, resolve) =>
    Promise.all(Array.from({ length: BATCH }, (_, i) => resolve(query(start + i)))),
  );

  // With nothing to learn from upstream, a lookup that runs out of time causes no further reads.
  const reader = await join(config, async () => ({
    type: 'errors',
    source: 'tree.example',
    exceptions: [{ kind: 'internalError' }],
  }));
  const memory = await info('used_memory');
  const times = [];
  await client.config('RESETSTAT');
  let hits = 0;
  for (let i = 0; i < LOOKUPS; i++) {
    await reader.inStep();
    const started = performance.now();
    if ((await reader.resolver.resolve(query(Math.floor((i * count) / LOOKUPS)))).rule === 'area') hits++;
    times.push(performance.now() - started);
  }
  times.sort((a, b) => a - b);
  const stats = await client.info('commandstats');
  /** @param {string} command */
  const each = (command) => numberIn(stats, new RegExp(`cmdstat_${command}:calls=(\\d+)`)) / LOOKUPS;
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
