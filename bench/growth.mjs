// What observations and prefilled entries cost at a usual size and at ten times that. No sockets, and no XML.
// Usage: node --expose-gc bench/growth.mjs
import assert from 'node:assert';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { assemble } from '../dist/assemble.js';
import { findService } from '../dist/client/queries.js';
import { settingsFrom } from '../dist/config/load.js';
import { errorAnswer } from '../dist/lost/errors.js';
import { folder, heldBytes } from './rig.mjs';

/** @import { Location } from '../dist/location/location.js' */
/** @import { Answer } from '../dist/lost/messages.js' */
/** @import { Rule } from '../dist/resolver/trace.js' */
/** @import { Network } from '../dist/upstream/transport.js' */

const LOOKUPS = 20_000;
const COLUMNS = 500;
const PLACES_PER_PSAP = 100;
const MB = 2 ** 20;

/** @typedef {{ sizes: number[], expires: string, pinned: boolean, apart: number, rule: Rule }} Kind */

/**
 * Neither server sends boundaries. Each is asked about `size` places, and then goes down. The later callers are `apart`
 * degrees from those places, and get their routes by `rule`.
 * @type {Record<string, Kind>}
 */
const KINDS = {
  observations: { sizes: [15_000, 150_000], expires: 'NO-CACHE', pinned: false, apart: 0.01, rule: 'nearby' },
  prefilled: { sizes: [2500, 25_000], expires: 'NO-EXPIRATION', pinned: true, apart: 0, rule: 'question' },
};

/** @returns {Location} Each in a cell of its own, with an empty cell between it and the next. */
const placeOf = (/** @type {number} */ n, north = 0) => ({
  kind: 'Circle',
  at: { lat: 30.005 + Math.floor(n / COLUMNS) / 50 + north, lon: -99.995 + (n % COLUMNS) / 50 },
  radius: 300,
});

/**
 * @param {number} n
 * @param {string} expires
 * @returns {Answer}
 */
function answerFor(n, expires) {
  const psap = String(Math.floor(n / PLACES_PER_PSAP));
  const about = { source: 'tree.example', sourceId: psap, lastUpdated: '2030-01-01T00:00:00Z', expires };
  const mapping = { ...about, displayNames: [{ text: psap, lang: 'en' }], uris: [`sip:${psap}@psap.example`] };
  return { type: 'findServiceResponse', mappings: [mapping], warnings: [], path: [] };
}

/**
 * Microseconds of CPU for each call.
 * @param {number} count
 * @param {(n: number) => Promise<unknown>} work
 */
async function timed(count, work) {
  const started = process.cpuUsage();
  for (let n = 0; n < count; n++) {
    await work(n);
    if (n % 100 === 0) await turn();
  }
  const { user, system } = process.cpuUsage(started);
  return Math.round((user + system) / count);
}

/**
 * @param {Kind} kind
 * @param {number} size
 */
async function measure({ expires, pinned, apart, rule }, size) {
  const stateDir = join(folder, `${rule}-${performance.now()}`);
  const settings = await settingsFrom({
    name: 'resolver.example',
    coverage: [{ server: 'tree.example' }],
    servers: { 'tree.example': 'http://tree.example/' },
    cache: { audit: 0, lastResort: { noCache: true, within: '5km' } },
    stateDir,
  });
  let asked = 0;
  /** @type {Network['send']} */
  const send = async () =>
    asked < size ? answerFor(asked++, expires) : errorAnswer('tree.example', 'internalError', 'down');
  const empty = heldBytes();
  const transport = { send, naptr: async () => ({ records: [], ttl: 0 }), close: async () => {} };
  const { resolver, cache, close } = await assemble(settings, { transport });
  const prefill = pinned ? /** @type {const} */ ({ kind: 'location', freshUntil: 0 }) : undefined;
  const fillMicroseconds = await timed(size, (n) => resolver.resolve(findService(placeOf(n)), { prefill }));
  const [heapMB, countedMB] = [heldBytes() - empty, cache.usage().bytes].map((bytes) => (bytes / MB).toFixed(1));
  const routeMicroseconds = await timed(LOOKUPS, async (n) => {
    const resolution = await resolver.resolve(findService(placeOf((n * 7919) % size, apart)));
    assert.equal(resolution.rule, rule);
  });
  await close();
  const snapshotMB = (statSync(join(stateDir, 'cache.snapshot')).size / MB).toFixed(1);
  return { size, fillMicroseconds, routeMicroseconds, countedMB, heapMB, snapshotMB };
}

for (const [name, kind] of Object.entries(KINDS)) {
  // Node compiles the code in this run.
  await measure(kind, 10_000);
  for (const size of kind.sizes) console.log(name, JSON.stringify(await measure(kind, size)));
}
