// Runs `bench --mix` through a resolver with the shipped settings and a small cache, before a forest that is silent for
// the middle fifth of the time. Prints the resolver's memory each minute, and what the callers got.
// Usage: node bench/soak.mjs [kind...]; MINUTES=2 shortens it. The kinds run at the same time.
import assert from 'node:assert';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse as parseCsv } from 'csv-parse/sync';
import { parse } from 'yaml';
import { chosenRows, folder, launch, numberIn, outputOf, startResolver } from './rig.mjs';

const MINUTES = Number(process.env.MINUTES ?? 10);
const OUTAGE = [0.4, 0.6].map((share) => share * MINUTES * 60);
/** Central and northern Virginia, whose independent cities are holes in its counties. */
const CALLERS = '--mix --bbox -79.2,37.2,-77.3,38.9 --rate 25';

const FORESTS = {
  true: '--ttl 20s-3m',
  uncut: '--ttl 20s-3m --boundaries uncut',
  box: '--ttl 20s-3m --boundaries box',
  none: '--ttl 20s-3m --boundaries none',
  'no-cache': '--ttl no-cache',
};

/**
 * @param {string} words
 * @param {string[]} more
 */
const command = (words, ...more) =>
  launch(process.execPath, [join(import.meta.dirname, '../dist/cli/main.js'), ...words.split(' '), ...more]);

/** @param {[string, string]} row */
async function start([kind, flags]) {
  const written = join(folder, `${kind}.yaml`);
  const forest = command(`forest ${flags} --latency 5ms-80ms --outage ${OUTAGE[0]}s-${OUTAGE[1]}s --out`, written);
  assert(forest.stdout);
  await once(forest.stdout, 'data');
  const { coverage, servers } = parse(readFileSync(written, 'utf8'));
  const resolver = await startResolver({
    coverage: coverage.map((/** @type {object} */ entry) => ({ ...entry, cache: 'confirmed' })),
    servers,
    cache: { maxMemory: '8MB', lastResort: { noCache: true, within: '5km' } },
    stateDir: join(folder, kind),
  });
  return { kind, ...resolver };
}

/** @param {Awaited<ReturnType<typeof start>>} resolver */
async function soak({ kind, url, adminUrl }) {
  const sheet = join(folder, `${kind}.csv`);
  const report = outputOf(command(`bench ${CALLERS} --truth demo --duration ${MINUTES}m --server ${url} --out`, sheet));
  /** @type {Record<string, number[]>} */
  const megabytes = { process_resident_memory: [], nodejs_heap_size_used: [], cache: [] };
  for (let minute = 0; minute < MINUTES; minute++) {
    await sleep(60_000);
    const metrics = await (await fetch(`${adminUrl}metrics`)).text();
    for (const [name, list] of Object.entries(megabytes))
      list.push(Math.round(numberIn(metrics, new RegExp(`^lost_${name}_bytes (\\S+)`, 'm')) / 2 ** 20));
  }
  const score = (await report).split('\n').find((line) => line.startsWith('score'));
  /** @type {Record<string, string>[]} */
  const rows = parseCsv(readFileSync(sheet), { columns: true });
  const hits = rows.filter((row) => /; hit/.test(row.cacheStatus));
  const wrongHits = hits.filter((row) => row.score === 'wrong');
  console.log(`${kind}: ${rows.length} queries, ${hits.length} hits, ${wrongHits.length} of them wrong\n  ${score}`);
  for (const [name, list] of Object.entries(megabytes)) console.log(`  ${name} in MB: ${list.join(' ')}`);
  return wrongHits.length;
}

const resolvers = await Promise.all(chosenRows(FORESTS).map(start));
const wrongHits = await Promise.all(resolvers.map(soak));
// Given time to stop, they would write their snapshots into the folder while it is being removed.
for (const { pid } of resolvers) process.kill(pid, 'SIGKILL');
process.exit(Number(wrongHits.some(Boolean)));
