import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Ajv } from 'ajv';
import { afterEach, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { loadSettings, settingsFrom } from '../../src/config/load.js';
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

/** The example with a stand-in for each file that it names, unless that is in `config/`. */
function withFiles(value, folder, pems, key = '') {
  if (Array.isArray(value)) return value.map((item) => withFiles(item, folder, pems, key));
  if (value instanceof Object)
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, withFiles(item, folder, pems, name)]));
  if (['ca', 'clientCa', 'cert', 'key'].includes(key)) return pems().files[key === 'key' ? 'key' : 'cert'];
  if (key !== 'file') return value;
  const shipped = inRepository(join('config', value));
  return existsSync(shipped) ? shipped : join(folder, 'areas.geojson');
}

test.for(examples)('%s loads, and fits the JSON Schema', async ([, text], { skip }) => {
  skip(/\b(?:ca|cert):/.test(text) && !has('openssl'));
  setVariables(text);
  // An example may show only the keys that it is about.
  const config = { name: 'resolver.example', coverage: [{ server: 'guide.example' }], ...parse(text) };
  expect(fits(config), ajv.errorsText(fits.errors)).toBe(true);

  const folder = folderWith({
    'areas.geojson': geoJson([{ service: SOS, uri: 'sip:psap@county.example' }, jagged(10, 20, 11, 21)]),
  });
  let made;
  const pems = () => {
    made ??= certificate();
    return made;
  };
  await settingsFrom(withFiles(config, folder, pems), folder);
});
