// Runs `diff` and `check` on all US counties, and prints the CPU and wall time of each whole command.
// Usage: node bench/diff.mjs
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { feature } from 'topojson-client';

/** @typedef {{ id: string, geometry: { type: string, coordinates: unknown[] } }} County */

const MAIN = join(import.meta.dirname, '../dist/cli/main.js');
const REPORT_CPU = `data:text/javascript,process.on('exit',()=>console.error(JSON.stringify(process.cpuUsage())))`;
const atlas = JSON.parse(readFileSync(createRequire(import.meta.url).resolve('us-atlas/counties-10m.json'), 'utf8'));
const counties = /** @type {{ features: County[] }} */ (
  /** @type {unknown} */ (feature(atlas, atlas.objects.counties))
).features.filter(hasArea);
const folder = mkdtempSync(join(tmpdir(), 'lost-diff-'));

/**
 * At the atlas's scale, the smallest city has shrunk to a line.
 * @param {County} county
 */
function hasArea({ geometry }) {
  return new Set(geometry.coordinates.flat(geometry.type === 'Polygon' ? 1 : 2).map(String)).size >= 3;
}

/**
 * Gives the path of a configuration for the counties, moved north and east by `shift` degrees.
 * @param {string} name
 * @param {{ shift?: number, user?: (id: string) => string }} changes
 */
function table(name, { shift = 0, user = (id) => id }) {
  const features = counties.map(({ id, geometry }) => ({
    type: 'Feature',
    properties: { uri: `sip:${user(id)}@psap.example` },
    geometry,
  }));
  const text = JSON.stringify({ type: 'FeatureCollection', features }, (_, value) =>
    typeof value === 'number' ? value + shift : value,
  );
  writeFileSync(join(folder, `${name}.geojson`), text);
  const config = join(folder, `${name}.yaml`);
  writeFileSync(config, `name: guide.example\ncoverage: { file: ${name}.geojson, service: urn:service:sos }\n`);
  return config;
}

/** @param {string[]} args */
function timed(...args) {
  const started = performance.now();
  const options = { encoding: /** @type {const} */ ('utf8'), maxBuffer: 2 ** 30 };
  const { stdout, stderr } = spawnSync(process.execPath, ['--import', REPORT_CPU, MAIN, ...args, '--json'], options);
  const { user, system } = JSON.parse(stderr);
  const { changes, warnings, slivers } = JSON.parse(stdout);
  return {
    found: (changes ?? warnings).length,
    slivers: slivers?.count ?? 0,
    'CPU s': Math.round((user + system) / 1e5) / 10,
    'wall s': Math.round((performance.now() - started) / 100) / 10,
  };
}

try {
  const old = table('old', {});
  /** @param {Parameters<typeof table>[1]} changes */
  const diff = (changes) => timed('diff', old, table('new', changes));
  console.log(`${counties.length} counties`);
  console.table({
    'one URI changes': diff({ user: (id) => (id === '48453' ? 'new' : id) }),
    'every URI changes': diff({ user: (id) => `new-${id}` }),
    'every border moves by 3 m': diff({ shift: 0.00002 }),
    'every border moves by 150 m': diff({ shift: 0.001 }),
    check: timed('check', '--config', old),
  });
} finally {
  rmSync(folder, { recursive: true });
}
