// What it costs to load a state's 254 counties of 6,000 points from a GeoPackage, in degrees and in a projection.
//   npm run build && node bench/geopackage.mjs
import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { settingsFrom } from '../dist/config/load.js';
import { loadGdal } from '../dist/coverage/files/gdal/gdal.js';
import { writeTable } from './coverage-files.mjs';

const COUNTIES = 254;
/** The second is the Albers projection of the United States. */
const SYSTEMS = ['EPSG:4326', 'EPSG:5070'];

/** @param {string} file */
async function measure(file) {
  const [before, start] = [process.cpuUsage(), performance.now()];
  const { coverage } = await settingsFrom({ name: 'guide.example', coverage: [{ file, service: 'urn:service:sos' }] });
  const { user, system } = process.cpuUsage(before);
  assert.equal(coverage.records.length, COUNTIES);
  return {
    seconds: Number(((performance.now() - start) / 1000).toFixed(1)),
    cpuSeconds: Number(((user + system) / 1e6).toFixed(1)),
    peakMB: Math.round(process.resourceUsage().maxRSS / 1024),
  };
}

/** Each file is loaded by a new process, so that the time includes starting GDAL. */
async function writeAndMeasure() {
  const folder = mkdtempSync(join(tmpdir(), 'lost-resolver-'));
  try {
    writeTable(folder, COUNTIES);
    const gdal = await loadGdal();
    const text = readFileSync(join(folder, 'regions', '0.geojson'));
    const counties = gdal.open('GeoJSON', 'counties.geojson', new Map([['counties.geojson', text]]));
    for (const system of SYSTEMS) {
      const file = join(folder, 'counties.gpkg');
      writeFileSync(file, gdal.translate(counties, 'counties.gpkg', ['-f', 'GPKG', '-t_srs', system]));
      console.log(
        system,
        execFileSync(process.execPath, [fileURLToPath(import.meta.url), file], { encoding: 'utf8' }).trim(),
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[2]) console.log(await measure(process.argv[2]));
else await writeAndMeasure();
