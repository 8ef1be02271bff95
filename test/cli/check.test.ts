import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { withProgress } from '../../src/cli/progress.js';
import { box, collection, feature, SOS } from '../coverage/places.js';
import { island } from '../coverage/records.js';
import { cli, configFile } from '../support/command.js';

const west = feature({ server: 'west.example' }, box(48, 16, 49, 17.1));
const east = feature({ server: 'east.example' }, box(48, 17, 49, 18));
const guideOf = (...features) =>
  configFile(
    { name: 'guide.example', stateDir: 'state', coverage: [{ file: 'a.json', service: SOS }] },
    { 'a.json': JSON.stringify(collection(...features)) },
  );

test('one run gives every error, the warnings on the rest and a summary', async () => {
  const file = guideOf(west, east, ...Array(600).fill(feature({}, box(1, 1, 2, 2))));
  const { code, stdout } = await cli('check', '--config', file);
  expect([code, stdout.match(/^error: .*a\.json: feature \d+: has neither/gm).length]).toEqual([1, 600]);
  expect(stdout).toMatch(/^warning: .*feature 2: overlaps feature 1 at 48\.\d+,17\.\d+/);
  expect(stdout).toMatch(
    /urn:service:sos +2 +2 +2 +48.0°N to 49.0°N, 16.0°E to 18.0°E\n\n.*600 errors, 1 warning\.\n$/,
  );
});

test('an area whose boundary cannot be cut is a warning', async () => {
  // A shop's area, in which `check` looks for no gaps: that would take most of the time.
  const shop = (uri, ring) => {
    const { geometry, ...rest } = feature({ uri }, ring);
    const geometries = [geometry, { type: 'Point', coordinates: ring[0] }];
    return { ...rest, geometry: { type: 'GeometryCollection', geometries } };
  };
  const shops = [
    shop('sip:far@shop.example', island(48, 16, 1, 200_001)),
    shop('sip:near@shop.example', box(48, 16, 48.1, 16.1)),
  ];
  const file = configFile(
    { name: 'guide.example', coverage: [{ file: 'a.json', service: 'urn:service:food' }] },
    { 'a.json': JSON.stringify(collection(...shops)) },
  );
  expect(JSON.parse((await cli('check', '-c', file, '--json')).stdout).warnings).toEqual([
    {
      kind: 'boundary',
      place: expect.stringMatching(/feature 1$/),
      cause: expect.stringMatching(/^its boundary cannot be made whole, since .* over 200,000 vertices/),
    },
  ]);
});

test('warnings fail only a strict check, and nothing is written', async () => {
  const file = guideOf(west, east);
  const runs = await Promise.all([cli('check', '-c', file, '--json'), cli('check', '-c', file, '--strict')]);
  expect(runs.map(({ code, stderr }) => [code, stderr])).toEqual([
    [0, ''],
    [1, ''],
  ]);
  expect(JSON.parse(runs[0].stdout)).toMatchObject({
    ok: true,
    errors: [],
    warnings: [{ kind: 'overlap', at: { lat: expect.any(Number) } }],
    coverage: [{ service: SOS, records: 2 }],
  });
  expect(readdirSync(dirname(file)).sort()).toEqual(['a.json', 'resolver.yaml']);
});

test('--accept leaves only new warnings, week after week, and --out draws those', async () => {
  const file = guideOf(west, east);
  const [report, out] = ['seen.json', 'new.geojson'].map((name) => join(dirname(file), name));
  writeFileSync(report, (await cli('check', '-c', file, '--json')).stdout);
  const second = await cli('check', '-c', guideOf(east, west), '--strict', '--json', '--accept', report);
  expect([second.code, JSON.parse(second.stdout)]).toMatchObject([
    0,
    { warnings: [], accepted: [{ kind: 'overlap' }] },
  ]);
  writeFileSync(report, second.stdout);
  const apart = feature({ server: 'far.example' }, box(48, 18.001, 49, 19));
  const third = await cli('check', '-c', guideOf(apart, east, west), '--strict', '--accept', report, '--out', out);
  expect([third.code, third.stdout]).toEqual([
    1,
    expect.stringMatching(/^warning: .* a gap of 8.2\d? km².*1 new warning, 1 accepted/s),
  ]);
  expect(JSON.parse(readFileSync(out, 'utf8')).features).toMatchObject([
    { properties: { kind: 'gap' }, geometry: { type: 'MultiPolygon' } },
  ]);
  expect(await cli('check', '-c', file, '--accept', out)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/new.geojson: .*check --json/),
  });
});

test('a pipeline gets JSON even for a file that is no YAML', async () => {
  const { code, stdout } = await cli('check', '--json', '--config', configFile('name: a\nname: b'));
  expect([code, JSON.parse(stdout).errors]).toEqual([
    1,
    [{ place: expect.stringMatching(/yaml:2$/), cause: 'this key is given twice' }],
  ]);
});

test('docs/guide.md shows what check prints for its example', async () => {
  expect(readFileSync('docs/guide.md', 'utf8')).toContain((await cli('check', '--config', 'config/guide.yaml')).stdout);
});

test.each([
  [true, ['\r\x1b[K 50% Reading a.j', '\r\x1b[K']],
  [false, []],
])('progress shows after a while, fits the line and is wiped; on a terminal: %s', async (isTTY, expected) => {
  const written = [];
  let time = 0;
  const work = async (onProgress) => {
    for (time of [100, 600, 610]) onProgress({ doing: 'Reading a.json', part: 0.5 });
  };
  await withProgress(work, { isTTY, columns: 17, write: (text) => written.push(text) }, { now: () => time });
  expect(written).toEqual(expected);
});
