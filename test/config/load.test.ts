import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { address, box, collection, feature } from '../coverage/places.js';
import { folderOf, problemsOf } from './folder.js';

const NAME = 'name: resolver.example\n';
const LEAST = `${NAME}coverage: [{ server: tree.example }]\n`;
const RING = box(10, 20, 11, 21);
const geojson = (...features) => JSON.stringify(collection(...features), null, 1);
const load = (yaml, files = {}) => loadSettings(join(folderOf({ 'lost.yaml': yaml, ...files }), 'lost.yaml'));
const refusalOf = async (yaml, files = {}) =>
  (await problemsOf(load(yaml, files))).map((line) => line.replaceAll(/\S*lost-config-\w+./g, ''));
const variable = (name) => `\${${name}}`;

afterEach(() => vi.unstubAllEnvs());

test("paths start at the file, and records have their own file's time", async () => {
  const folder = folderOf({
    'lost.yaml': `${NAME}stateDir: state\ncoverage:\n  - file: a.json\n    uri: sip:a@psap.example\n`,
    'a.json': geojson(feature({}, RING)),
  });
  utimesSync(join(folder, 'a.json'), 1e9, 1e9);
  const { config, coverage } = await loadSettings(join(folder, 'lost.yaml'));
  expect([config.stateDir, config.coverage[0].file]).toEqual([join(folder, 'state'), join(folder, 'a.json')]);
  expect(coverage.records).toMatchObject([{ updated: 1e12, origin: `${join(folder, 'a.json')}: feature 1` }]);
});

describe('YAML', () => {
  test('keeps leading zeros, and Norway', async () => {
    const { coverage } = await load(
      `%YAML 1.1\n---\n${NAME}coverage:\n- { civic: { country: NO, PC: 0150 }, uri: sip:a@psap.example, number: 000 }`,
    );
    expect(coverage.records[0].region.parts).toEqual([address({ country: 'NO', PC: '0150' })]);
    expect(coverage.records[0].number).toBe('000');
  });

  test('may have empty sections, anchors and merges', async () => {
    const records = '- &a { server: a.example, cache: exact }\n- { <<: *a, server: b.example }\n';
    const { coverage } = await load(`${NAME}cache:\n  # audit: 0\nfallback:\nservers:\ncoverage:\n${records}`);
    expect(coverage.records.map(({ tree }) => tree)).toEqual(['a.example exact', 'b.example exact']);
  });

  test('may be saved by Windows, as may its files', async () => {
    const saved = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    const files = { 'a.json': saved(geojson(feature({ uri: 'sip:a@psap.example', name: 'Süd' }, RING))) };
    expect((await load(saved(`${NAME}coverage:\n- file: a.json\n`), files)).coverage.records[0].name).toBe('Süd');
  });

  test.each([
    [`${LEAST}${NAME}`, /^lost.yaml:3: this key is given twice/],
    [`${LEAST}---\nlog:`, /^lost.yaml:3: a second YAML document/],
    [`${LEAST}log:\n\tlevel: info`, /^lost.yaml:4: .*tab/],
    [`name:\u00a0resolver.example\nlog:`, /^lost.yaml:1: .*no-break space/],
    [`${LEAST}listen: [::1]:80`, /^lost.yaml:3: .*needs quotes/],
    [`${LEAST}log: { level: ${variable('LEVEL')} }`, /^lost.yaml:3: .*needs quotes/],
    [`${LEAST}stateDir: *77`, /^lost.yaml.*needs quotes/],
    [`${NAME}coverage: &a [*a]`, /^lost.yaml:2: coverage\[0\]: expected keys and values/],
    ['', /^lost.yaml: expected keys and values, got nothing/],
  ])('is refused: %j', async (yaml, problem) => {
    expect((await refusalOf(yaml))[0]).toMatch(problem);
  });
});

describe('a variable', () => {
  test('gives text, numbers and flags', async () => {
    for (const [name, value] of Object.entries({ PORT: '90', MANY: '5', LOUD: 'false' })) vi.stubEnv(name, value);
    const yaml = `listen: 0.0.0.0:${variable('PORT')}\nlimits:\n  inFlight: ${variable('MANY')}\nlog:\n  queries: ${variable('LOUD')}`;
    expect((await load(LEAST + yaml)).config).toMatchObject({
      listen: { port: 90 },
      limits: { inFlight: 5 },
      log: { queries: false },
    });
  });

  test('is never read as YAML, in a comment, or after a second dollar sign', async () => {
    vi.stubEnv('TEXT', 'a: [b] # c');
    const yaml = `# ${variable('UNSET')}\nfallback:\n- uri: sip:a@psap.example\n  name: ${variable('TEXT')} $${variable('TEXT')}`;
    expect((await load(LEAST + yaml)).fallback.records[0].name).toBe(`a: [b] # c ${variable('TEXT')}`);
  });

  test('must be set, which is said once', async () => {
    expect(await refusalOf(`${NAME}coverage:\n- server: ${variable('UNSET_TREE')}`)).toEqual([
      'lost.yaml:3: coverage[0].server: the environment variable UNSET_TREE is not set',
    ]);
  });
});

describe('problems', () => {
  test('are all found in one run, each with its file and place', async () => {
    const yaml = `${NAME}upstream:\n  timout: 1s\n  alow: []\ncoverage:\n- file: a.json\n- file: b.json\n- file: c.json\n`;
    const files = {
      'a.json': geojson({ ...feature({ server: 'a' }, box(-98, 30, -97, 31)), id: 'Hill' }, feature({}, RING)),
      'c.json': '{\n"type": "Feature"\n"geometry": null}',
    };
    expect(await refusalOf(yaml, files)).toEqual(
      [
        /^lost.yaml:3: upstream.timout: .*"timeout"/,
        /^lost.yaml:4: upstream.alow: .*"allow"/,
        /^a.json: feature 1 \("Hill"\): .* swapped/,
        /^a.json: feature 1 \("Hill"\): server: expected a DNS name/,
        /^a.json: feature 2: has neither/,
        /^lost.yaml:7: coverage\[1\]: b.json: there is no such file/,
        /^lost.yaml:8: coverage\[2\]: c.json: is not GeoJSON: .* at line 3/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test('are cut short when they are many', async () => {
    const files = { 'a.json': geojson(...Array(150).fill(feature({}, RING))) };
    expect((await refusalOf(`${NAME}coverage: [{ file: a.json }]`, files)).slice(100)).toEqual(['and 50 more']);
  });

  test('include a configuration that is not there', async () => {
    expect(await problemsOf(loadSettings('absent.yaml'))).toEqual(['absent.yaml: there is no such file']);
  });
});

test.each(['configuration', 'coverage'])('the example in docs/%s.md loads', async (page) => {
  const text = readFileSync(`docs/${page}.md`, 'utf8');
  const yaml = /```yaml\n(.*?)```/s.exec(text)[1];
  const json = /```json\n(.*?)```/s.exec(readFileSync('docs/file-formats.md', 'utf8'))[1];
  await load(yaml.startsWith('name') ? yaml : NAME + yaml, { 'counties.geojson': json });
});
