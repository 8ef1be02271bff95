import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { box, collection, feature, SOS } from '../coverage/places.js';
import { cli, configFile } from '../support/command.js';
import { folderWith } from '../support/folder.js';

const [A, B] = ['sip:a@psap.example', 'sip:b@psap.example'];
const guideOf = (features, ...entries) =>
  configFile(
    { name: 'guide.example', coverage: [{ file: 'a.json', service: SOS }, ...entries] },
    { 'a.json': JSON.stringify(collection(...features)) },
  );
const split = (lon, more = {}) => [
  feature({ uri: A }, box(0, 0, 1, lon)),
  feature({ uri: B, ...more }, box(0, lon, 1, 2)),
];

test('changes are listed, the largest first, and written for a GIS', async () => {
  const [old, next] = [
    guideOf(split(1)),
    guideOf(split(0.5), { service: SOS, civic: { country: 'US' }, server: 'us.example' }),
  ];
  const out = join(dirname(next), 'changes.geojson');
  const [text, json] = await Promise.all([cli('diff', old, next), cli('diff', old, next, '--json', '--out', out)]);
  expect([text.code, json.code]).toEqual([1, 1]);
  expect(text.stdout).toBe(
    `${SOS}: 6,154 km² at 0.5,0.75: ${A} -> ${B}\n${SOS}: country=US: no route -> us.example\n\nChanges: 1 area, 1 address.\n`,
  );
  expect(JSON.parse(json.stdout).changes).toEqual([
    { service: SOS, from: A, to: B, km2: 6154, at: { lat: 0.5, lon: 0.75 } },
    { service: SOS, from: null, to: 'us.example', civic: { country: 'US' } },
  ]);
  expect(JSON.parse(readFileSync(out, 'utf8')).features).toMatchObject([
    { properties: { from: A, to: B }, geometry: { type: 'MultiPolygon' } },
    { properties: { to: 'us.example' }, geometry: null },
  ]);
});

test('slivers alone are no change, and --at finds one that is yet to come', async () => {
  const [old, next] = [guideOf(split(1)), guideOf(split(1.00003, { expire: '2099-01-01' }))];
  const [now, later] = await Promise.all([cli('diff', old, next), cli('diff', old, next, '--at', '2099-01-01')]);
  expect(now).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^No route changes\.\nNot listed: 1 sliver .*\n.*--at 2099-01-01T00:00:00Z\n$/),
  });
  expect(later).toMatchObject({ code: 1, stdout: expect.stringContaining(`${B} -> no route`) });
});

test('an error exits with 2, and --out never replaces an input', async () => {
  const file = guideOf(split(1));
  const delivery = join(dirname(file), 'a.json');
  const before = readFileSync(delivery, 'utf8');
  const runs = await Promise.all([cli('diff', file, 'missing.yaml'), cli('diff', file, file, '--out', delivery)]);
  expect(runs).toMatchObject([
    { code: 2, stdout: '', stderr: expect.stringContaining('missing.yaml') },
    { code: 2, stderr: expect.stringContaining('--out') },
  ]);
  expect(readFileSync(delivery, 'utf8')).toBe(before);
});

test('docs/guide.md shows what diff prints for its example', async () => {
  const next = folderWith();
  cpSync('config', next, { recursive: true });
  const edit = (name, from, to) =>
    writeFileSync(join(next, name), readFileSync(join(next, name), 'utf8').replace(from, to));
  edit('guide-areas.geojson', /\[15, /g, '[15.1, ');
  edit('guide-addresses.csv', /.*Schwechat.*\n/, '');
  const { code, stdout } = await cli('diff', 'config/guide.yaml', join(next, 'guide.yaml'));
  expect([code, readFileSync('docs/guide.md', 'utf8')]).toEqual([1, expect.stringContaining(stdout)]);
});
