import { existsSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { Ajv } from 'ajv';
import { afterEach, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { loadSettings, settingsFrom } from '../../src/config/load.js';
import { geoPackage } from '../coverage/files/databases.js';
import { workbook } from '../coverage/files/workbooks.js';
import { certificate } from '../support/certificate.js';
import { folderWith } from '../support/folder.js';
import { geoJson, jagged, SOS } from '../support/places.js';
import { has } from '../support/programs.js';
import { filesLike, inRepository, textOf, yamlOf } from './repository.js';

const ajv = new Ajv({ allowUnionTypes: true, allowMatchingProperties: true });
const fits = ajv.compile(JSON.parse(textOf('config/resolver.schema.json')));
const files = filesLike('config/**/*.{yaml,yml}', 'deploy/**/resolver*.yaml');
const examples = filesLike('README.md', 'docs/**/*.md').flatMap((page) =>
  [...textOf(page).matchAll(/^```ya?ml\n(.*?)^```/gms)].map(([, text], i) => [`${page}, example ${i + 1}`, text]),
);

function setVariables(text) {
  for (const [, name] of text.matchAll(/\$\{(\w+)\}/g)) vi.stubEnv(name, `a-long-and-random-value-for-${name}`);
}

afterEach(() => vi.unstubAllEnvs());

test.each(files)('%s loads, and fits the JSON Schema', async (file) => {
  setVariables(textOf(file));
  const { config } = await loadSettings(inRepository(file));
  expect(fits(yamlOf(file)), ajv.errorsText(fits.errors)).toBe(true);
  if (file.startsWith('deploy')) expect(config.drain).toBe(5000);
  const schema = /\$schema=(.*)/.exec(textOf(file))?.[1];
  if (schema) expect(join(dirname(file), schema)).toBe(join('config', 'resolver.schema.json'));
});

const AREA = geoJson([{ service: SOS, uri: 'sip:psap@county.example', GEOID: '1' }, jagged(10, 20, 11, 21)]);
const STAND_INS = {
  '.geojson': () => AREA,
  '.csv': () => 'lat,lon\n10.5,20.5\n',
  '.xlsx': () =>
    workbook({
      Psaps: [
        ['GEOID', 'name'],
        ['1', 'County'],
      ],
    }),
  '.gpkg': () => geoPackage({ PsapPolygon: AREA, FirePolygon: AREA }),
};

/** The example with a stand-in for each file that it names, unless that is in `config/`. `wanted` gets their endings. */
function withFiles(value, wanted, pems, key = '') {
  if (Array.isArray(value)) return value.map((item) => withFiles(item, wanted, pems, key));
  if (value instanceof Object)
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, withFiles(item, wanted, pems, name)]));
  if (['ca', 'clientCa', 'cert', 'key'].includes(key)) return pems().files[key === 'key' ? 'key' : 'cert'];
  if (!['file', 'locations', 'region'].includes(key) || typeof value !== 'string') return value;
  const shipped = inRepository(join('config', value));
  if (existsSync(shipped)) return shipped;
  const ending = extname(value) in STAND_INS ? extname(value) : '.geojson';
  wanted.add(ending);
  return `stand-in${ending}`;
}

test.for(examples)('%s loads, and fits the JSON Schema', { timeout: 60_000 }, async ([, text], { skip }) => {
  skip(/\b(?:ca|cert):/.test(text) && !has('openssl'));
  setVariables(text);
  // An example may show only the keys that it is about.
  const config = { name: 'resolver.example', coverage: [{ server: 'guide.example' }], ...parse(text) };
  expect(fits(config), ajv.errorsText(fits.errors)).toBe(true);

  let made;
  const pems = () => {
    made ??= certificate();
    return made;
  };
  const wanted = new Set();
  const complete = withFiles(config, wanted, pems);
  const standIns = {};
  for (const ending of wanted) standIns[`stand-in${ending}`] = await STAND_INS[ending]();
  await settingsFrom(complete, folderWith(standIns));
});
