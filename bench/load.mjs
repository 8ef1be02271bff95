// What it costs to load, hold, search and check a table of regions of 6,000 points.
//   npm run build && node bench/load.mjs [REGIONS...]
import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { loadSettings } from '../dist/config/load.js';
import { lint } from '../dist/coverage/lint/lint.js';
import { COLUMNS, SIDE, SOUTH, WEST, writeTable } from './coverage-files.mjs';

/** @import { CoverageTable } from '../dist/coverage/table/table.js' */
/** @import { Location } from '../dist/location/location.js' */

const LOOKUPS = 200_000;
const ROUNDS = 5;

/** Of all threads, in seconds. */
function cpu() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function megabytes() {
  assert(globalThis.gc, 'run Node with --expose-gc');
  globalThis.gc();
  return Math.round(process.memoryUsage().rss / 2 ** 20);
}

/**
 * Microseconds for a point in a region picked at random: the median of some rounds, after one to warm up.
 * @param {CoverageTable} coverage
 * @param {number} regions
 */
function lookup(coverage, regions) {
  /** @type {Location[]} */
  const points = Array.from({ length: LOOKUPS }, () => {
    const n = Math.floor(Math.random() * regions);
    const [column, row] = [(n % COLUMNS) + Math.random(), Math.floor(n / COLUMNS) + Math.random()];
    return { kind: 'Point', at: { lat: SOUTH + row * SIDE, lon: WEST + column * SIDE } };
  });
  const rounds = Array.from({ length: ROUNDS + 1 }, () => {
    const started = cpu();
    for (const point of points) coverage.match('urn:service:sos', point, 0);
    return (1e6 * (cpu() - started)) / LOOKUPS;
  });
  return rounds.slice(1).sort((a, b) => a - b)[Math.floor(ROUNDS / 2)];
}

/** @param {string} config */
async function measure(config) {
  const stalls = monitorEventLoopDelay({ resolution: 1 });
  stalls.enable();
  await sleep(10);
  const [wall, started] = [performance.now(), cpu()];
  const { coverage } = await loadSettings(config);
  /** @type {Record<string, number>} */
  const figures = { 'load, s': (performance.now() - wall) / 1000, 'load, CPU s': cpu() - started };
  // The last stall, in which the table is built, is counted at the next turn.
  await sleep(10);
  figures['longest stall, ms'] = stalls.max / 1e6;
  figures['peak while loading, MB'] = process.resourceUsage().maxRSS / 1024;
  figures['loaded, MB'] = megabytes();
  figures['lookup in the first 323, CPU µs'] = lookup(coverage, Math.min(323, coverage.records.length));
  figures['lookup in all, CPU µs'] = lookup(coverage, coverage.records.length);
  figures['every region used, MB'] = megabytes();
  const linting = cpu();
  figures.warnings = [...lint(coverage.records, { now: 0, areaServices: [] })].length;
  figures['check adds, CPU s'] = cpu() - linting;
  return Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, Number(value.toFixed(1))]));
}

const args = process.argv.slice(2);
if (args[0] === '--measure') console.log(JSON.stringify(await measure(args[1])));
else {
  /** @type {Record<string, Record<string, number>>} */
  const table = {};
  for (const regions of args.length > 0 ? args.map(Number) : [323, 3230]) {
    const folder = mkdtempSync(join(tmpdir(), 'lost-bench-'));
    try {
      // In a process of its own, whose memory holds nothing but the table.
      const command = ['--expose-gc', fileURLToPath(import.meta.url), '--measure', writeTable(folder, regions)];
      for (const [name, value] of Object.entries(JSON.parse(execFileSync(process.execPath, command).toString()))) {
        table[name] = { ...table[name], [`${regions} regions`]: value };
      }
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
  console.table(table);
}
