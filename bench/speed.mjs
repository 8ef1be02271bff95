// Server CPU per query beside a reference on the same core, and the tail of hits while large boundaries arrive.
// Usage (Linux, with wrk and taskset; nginx and openssl for some rows): npm run bench [-- row...]
import { execFileSync, spawnSync } from 'node:child_process';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { countyForest } from './county-forest.mjs';
import { compare, load, script } from './cpu.mjs';
import {
  answerWith,
  certificate,
  chosenRows,
  file,
  findService,
  folder,
  freePort,
  launch,
  outputOf,
  post,
  ring,
  serving,
  startResolver,
} from './rig.mjs';

/** @import { Driver, Place } from './cpu.mjs' */
/** @import { Running } from './rig.mjs' */

const QUIET = { log: { queries: false } };
const forest = await countyForest();
let answerFiles = 0;
const agent = new Agent({ keepAlive: true });

/** A caller in each county. Two in three have a circle, as from a phone. */
const callers = forest.counties.flatMap((region, i) => {
  const [inside] = region.innerLocations();
  const at = inside?.kind === 'Point' && inside.at;
  const radius = [0, 30, 300][i % 3];
  return at && region.holds({ kind: 'Circle', at, radius: radius + 50 }) ? [{ ...at, radius }] : [];
});
const states = file('states.geojson', forest.statesGeoJson);
const national = { coverage: [{ file: states }], servers: forest.config.servers, cache: { audit: 0 } };

/**
 * @param {object} config
 * @param {string} [checkout]
 */
async function warm(config, checkout, places = callers) {
  const resolver = await startResolver({ ...national, ...config }, checkout);
  const waiting = places.values();
  const ask = async () => {
    for (const { lat, lon } of waiting) await post(resolver.url, findService(lat, lon), agent);
  };
  await Promise.all(Array.from({ length: 8 }, ask));
  return resolver;
}

/**
 * A server that reads the body, and sends these answers in turn.
 * @param {string[]} answers
 */
function fixed(...answers) {
  return started('floor.mjs', ...answers.map((answer) => file(`answer-${answerFiles++}.xml`, answer)));
}

/**
 * @param {Running} tree
 * @param {object} [config]
 */
const before = (tree, config) =>
  startResolver({
    coverage: [{ server: 'tree.example' }],
    servers: { 'tree.example': tree.url },
    cache: { audit: 0 },
    ...QUIET,
    ...config,
  });

/**
 * One of the small servers in this folder.
 * @param {string} name
 * @param {...(string | number)} args
 */
async function started(name, ...args) {
  const port = await freePort();
  return serving(launch(process.execPath, [join(import.meta.dirname, name), port, ...args]), port);
}

/**
 * @param {string} directives For its one location, which passes to `tree`.
 * @param {Running} tree
 */
async function nginx(directives, tree) {
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((name) => `${name}_temp_path ${folder}/${name};`)
    .join(' ');
  const config = `daemon off; master_process off; pid ${folder}/nginx.pid; events {}
    http { access_log off; ${temporary} proxy_cache_path ${folder}/cache keys_zone=one:1m; keepalive_requests 1000000;
      upstream tree { server ${new URL(tree.url).host}; keepalive 64; }
      server { listen 127.0.0.1:${port}; location / { proxy_pass http://tree; proxy_http_version 1.1;
        proxy_set_header Connection ""; ${directives} } } }`;
  return serving(launch('nginx', ['-e', 'stderr', '-c', file('nginx.conf', config)]), port);
}

/**
 * @param {number[]} costs The reference's, then the other's.
 * @param {string} reference
 */
const share = ([bare, ours], reference) =>
  `${(bare / ours).toFixed(2)} of ${reference} (${ours.toFixed(1)} µs against ${bare.toFixed(1)})`;

/**
 * @param {number} points In the boundary of the tree's answers, which may not be cached.
 * @param {(tree: Running) => Promise<Running>} start
 */
async function againstRelay(points, start) {
  const tree = await started('uncacheable-tree.mjs', points);
  const servers = [await started('relay.mjs', tree.url), await start(tree)];
  return share(await compare(servers, script(around), '<uri>'), 'the relay');
}

/** @param {'kept' | 'resumed' | 'new'} connection */
async function overTls(connection) {
  const { cert, key } = certificate();
  const [tree, query] = [await fixed(answerWith(ring(10, 0, 40))), findService(10, 0, { radius: 30 })];
  const plain = await before(tree);
  const [answer, port] = [file('tls.xml', await post(plain.url, query)), await freePort()];
  plain.stop();
  const floor = launch(process.execPath, [join(import.meta.dirname, 'floor.mjs'), port, answer], 'pipe', {
    FLOOR_CERT: cert,
    FLOOR_KEY: key,
  });
  const servers = [await serving(floor, port, 'https'), await before(tree, { tls: { cert, key, clientCa: cert } })];
  const client = [process.execPath, join(import.meta.dirname, 'tls-load.mjs')];
  /** @type {Driver} */
  const driver = (url, expected = '') => [...client, url, connection, cert, key, query, expected];
  return share(await compare(servers, driver, '<uri>', connection === 'kept' ? undefined : 2000), 'the floor');
}

/**
 * @param {Running} server
 * @param {string | undefined} attributes
 * @param {string} expected
 * @param {Place[]} places
 * @param {string} [connection]
 */
async function againstFloor(server, attributes, expected, places = callers, connection = 'keep-alive') {
  const floor = await fixed(await post(server.url, findService(places[0].lat, places[0].lon, { attributes })));
  return share(await compare([floor, server], script(places, attributes, connection), expected), 'the floor');
}

/**
 * @param {Running[]} servers
 * @param {Place[]} places
 * @param {string} [connection]
 * @param {number} [warmQueries]
 */
async function ratio(servers, places, connection, warmQueries) {
  for (const { url } of servers) await post(url, findService(places[0].lat, places[0].lon));
  const [base, other] = await compare(servers, script(places, undefined, connection), '<uri>', warmQueries);
  return `${(other / base).toFixed(2)} times (${other.toFixed(1)} µs against ${base.toFixed(1)})`;
}

/** @param {string} [connection] */
async function besideOther(connection) {
  const other = process.env.BENCH_BESIDE;
  if (!other) return 'set BENCH_BESIDE to another built checkout, such as that of a release';
  return ratio([await warm(QUIET, other), await warm(QUIET)], callers, connection);
}

const around = Array.from({ length: 2000 }, (_, i) => ({
  lat: 10 + (i / 6000) * Math.sin(i),
  lon: (i / 6000) * Math.cos(i),
  radius: [0, 30, 300][i % 3],
}));

/**
 * The latency of hits at a set rate, while `act` is done for one of `items` every 2 s.
 * @param {Running} resolver
 * @param {number} rate
 * @param {number[]} items
 * @param {(item: number) => unknown} act
 */
async function steadily(resolver, rate, items, act) {
  const query = findService(10.1, 0.1, { radius: 30 });
  const steady = launch(process.execPath, [
    join(import.meta.dirname, 'steady.mjs'),
    resolver.url,
    rate,
    items.length * 2,
    query,
  ]);
  // Left alone, the kernel often puts the two on one core, since each wakes the other.
  for (const [i, { pid }] of [resolver, steady].entries())
    execFileSync('taskset', ['-c', '-p', String(i), String(pid)]);
  const report = outputOf(steady);
  await sleep(4000);
  for (const item of items) await Promise.all([act(item), sleep(2000)]);
  return (await report).trim();
}

const ROWS = {
  hit: async () => againstFloor(await warm(QUIET), undefined, '<uri>'),
  connection: async () => againstFloor(await warm(QUIET), undefined, '<uri>', callers, 'close'),
  'hit-beside': () => besideOther(),
  'connection-beside': () => besideOther('close'),
  redirect: async () => againstFloor(await startResolver({ ...national, ...QUIET }), '', 'target='),
  large: async () =>
    ratio(
      [
        await before(await fixed(answerWith(ring(10, 0, 4, 0.6)))),
        await before(await fixed(answerWith(ring(10, 0, 200_000)))),
      ],
      around,
    ),
  log: async () => ratio([await warm(QUIET), await warm({})], callers),
  async shipped() {
    const shipped = {
      coverage: [{ file: states, cache: 'confirmed' }],
      cache: { lastResort: { noCache: true, within: '5km' } },
    };
    // With a second caller, a cell away, it learns upstream's key for each boundary, as a resolver in service has.
    const twice = [...callers, ...callers.map((caller) => ({ ...caller, lat: caller.lat + 0.01 }))];
    const servers = [await warm(QUIET, undefined, twice), await warm(shipped, undefined, twice)];
    // One hit in a hundred is audited, so it takes far more queries until Node has compiled that code too.
    return ratio(servers, callers, undefined, 400_000);
  },
  miss: () => againstRelay(0, (tree) => before(tree)),
  'no-cache': () => againstRelay(2000, (tree) => before(tree)),
  'tls-kept': () => overTls('kept'),
  'tls-resumed': () => overTls('resumed'),
  'tls-new': () => overTls('new'),

  'nginx-pass': () => againstRelay(0, (tree) => nginx('', tree)),
  async nginx() {
    const tree = await fixed(await post((await warm(QUIET)).url, findService(callers[0].lat, callers[0].lon)));
    const caching = `proxy_cache one; proxy_cache_methods POST; proxy_cache_key fixed; proxy_cache_valid 1h;
      proxy_ignore_headers Cache-Control;`;
    return againstFloor(await nginx(caching, tree), undefined, '<uri>');
  },

  async tail() {
    const [early, misses] = [20, 30].map((first) => Array.from({ length: 10 }, (_, i) => first + i));
    const resolver = await before(
      await fixed(...[10, 10, ...early, ...misses].map((lat) => answerWith(ring(lat, 0, lat === 10 ? 40 : 28_000)))),
    );
    await post(resolver.url, findService(10, 0), agent);
    const driver = script(around);
    // Node compiles anew when it first meets large answers. A resolver in service is past that.
    const warming = load(resolver, driver).then(() => load(resolver, driver));
    for (const lat of early) await Promise.all([post(resolver.url, findService(lat, 0), agent), sleep(200)]);
    await warming;
    const tops = [];
    while (tops.length < 5) tops.push((await load(resolver, driver)).queries / 2);
    const rate = Math.round(tops.sort((a, b) => a - b)[2] / 2);
    /** @param {number} lat */
    const miss = (lat) => post(resolver.url, findService(lat, 0), agent);
    // The first run shows what the machine adds by itself.
    const calm = await steadily(resolver, rate, misses, () => {});
    return `at ${rate} hits a second: ${await steadily(resolver, rate, misses, miss)}; with no miss: ${calm}`;
  },
};

for (const [name, row] of chosenRows(ROWS)) {
  const lacking = name.startsWith('nginx') && spawnSync('nginx', ['-v']).error;
  console.log(`${name}: ${lacking ? 'nginx is not installed' : await row()}`);
}
// A resolver writes its profile as it ends.
if (process.env.BENCH_NODE_FLAGS) await sleep(5000);
process.exit(0);
