// Writes a table of regions with ragged borders that fit together exactly, as GeoJSON files, and its configuration.
import { closeSync, mkdirSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';

const POINTS_PER_SIDE = 1500;
const REGIONS_PER_FILE = 323;
export const COLUMNS = 85;
/** In degrees: about the size of a US county. */
export const SIDE = 0.5;
export const [WEST, SOUTH] = [-120, 28];

/**
 * Bends of some kilometres down to some tens of metres, which vanish at the corners.
 * @param {number} t
 * @param {number} seed
 */
function sway(t, seed) {
  const waves = 0.02 * Math.sin(19 * t + seed) + 0.003 * Math.sin(170 * t + 2 * seed) + 0.0003 * Math.sin(2300 * t);
  return Math.sin(Math.PI * t) * waves;
}

/**
 * The border from a corner of the grid to the next one east or north.
 * @param {number} column
 * @param {number} row
 * @param {boolean} northward
 */
function border(column, row, northward) {
  return Array.from({ length: POINTS_PER_SIDE + 1 }, (_, i) => {
    const t = i / POINTS_PER_SIDE;
    const [along, across] = [t * SIDE, sway(t, 7 * column + 13 * row)];
    const [x, y] = northward ? [across, along] : [along, across];
    return `[${(WEST + column * SIDE + x).toFixed(6)},${(SOUTH + row * SIDE + y).toFixed(6)}]`;
  });
}

/** @param {number} n */
function region(n) {
  const [column, row] = [n % COLUMNS, Math.floor(n / COLUMNS)];
  const ring = [
    ...border(column, row, false),
    ...border(column + 1, row, true).slice(1),
    ...border(column, row + 1, false)
      .reverse()
      .slice(1),
    ...border(column, row, true).reverse().slice(1),
  ];
  const properties = JSON.stringify({ ServiceURI: `sip:${n}@psap.example`, DsplayName: `Region ${n}` });
  return `{"type":"Feature","properties":${properties},"geometry":{"type":"Polygon","coordinates":[[${ring}]]}}`;
}

/**
 * Gives the path of the configuration.
 * @param {string} folder
 * @param {number} regions
 */
export function writeTable(folder, regions) {
  mkdirSync(join(folder, 'regions'), { recursive: true });
  for (let first = 0; first < regions; first += REGIONS_PER_FILE) {
    const file = openSync(join(folder, 'regions', `${first}.geojson`), 'w');
    writeSync(file, '{"type":"FeatureCollection","features":[\n');
    for (let n = first; n < Math.min(regions, first + REGIONS_PER_FILE); n++) {
      writeSync(file, `${n > first ? ',' : ''}${region(n)}\n`);
    }
    writeSync(file, ']}\n');
    closeSync(file);
  }
  const config = join(folder, 'guide.yaml');
  writeFileSync(config, 'name: guide.example\ncoverage: [{ file: regions, service: urn:service:sos }]\n');
  return config;
}
