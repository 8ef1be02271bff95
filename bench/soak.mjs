// Runs `bench` through a resolver with a small cache before a faulty forest, and prints the resolver's memory each minute.
// Usage: node bench/soak.mjs [minutes]
import assert from 'node:assert';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setInterval as every } from 'node:timers/promises';
import { parse } from 'yaml';
import { folder, launch, numberIn, outputOf, startResolver } from './rig.mjs';

const minutes = Number(process.argv[2] ?? 10);
/**
 * @param {string} words
 * @param {string[]} more
 */
const command = (words, ...more) =>
  launch(process.execPath, [join(import.meta.dirname, '../dist/cli/main.js'), ...words.split(' '), ...more]);

const written = join(folder, 'forest.yaml');
const forest = command('forest --latency 5ms-80ms --errors 3% --silence 1% --ttl 20s-3m --out', written);
assert(forest.stdout);
await once(forest.stdout, 'data');
const { coverage, servers } = parse(readFileSync(written, 'utf8'));
const resolver = await startResolver({ coverage, servers, cache: { maxMemory: '16MB' }, stateDir: folder });

const bench = command(`bench --truth demo --radius 200 --rate 100 --duration ${minutes}m --server ${resolver.url}`);
const report = outputOf(bench);
const ended = once(bench, 'exit');
let minute = 0;
for await (const _ of every(60_000)) {
  const metrics = await (await fetch(`${resolver.adminUrl}metrics`)).text();
  /** @param {string} name */
  const megabytes = (name) => Math.round(numberIn(metrics, new RegExp(`^lost_${name}_bytes (\\S+)`, 'm')) / 2 ** 20);
  const [resident, heap, cache] = ['process_resident_memory', 'nodejs_heap_size_used', 'cache'].map(megabytes);
  console.log(`minute ${++minute}: resident ${resident} MB, heap ${heap} MB, cache ${cache} MB`);
  if (minute >= minutes) break;
}
console.log(await report);
process.exit((await ended)[0]);
