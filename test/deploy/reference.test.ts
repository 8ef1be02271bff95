import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { configSchema } from '../../src/config/schema.js';
import { parseYaml } from '../../src/config/yaml.js';
import { closedObject } from '../../src/input/objects.js';
import { listOf, words } from '../../src/input/values.js';
import { referenceFiles } from '../../src/tools/reference/files.js';
import { formOf } from '../../src/tools/reference/form.js';
import { jsonSchemaOf } from '../../src/tools/reference/json-schema.js';
import { tablesOf } from '../../src/tools/reference/table.js';
import { textOf } from './repository.js';

const compile = (text) => new Ajv({ allowUnionTypes: true, allowMatchingProperties: true }).compile(JSON.parse(text));
const fits = compile(textOf('config/resolver.schema.json'));

/** An editor guesses the types of values, and the resolver does not. */
function verdicts(line) {
  const base = ['name: r.example', 'coverage: { server: g.example }'];
  const text = [...base.filter((other) => other.split(':')[0] !== line.split(':')[0]), line].join('\n');
  return { editor: fits(parse(text)), resolver: configSchema.safeParse(parseYaml(text, 'r.yaml').data).success };
}

test('the JSON Schema and the tables of keys are up to date', () => {
  for (const { file, text } of referenceFiles())
    expect(readFileSync(file, 'utf8') === text, `${file.pathname} is out of date: npm run reference`).toBe(true);
});

test.each([
  'cache:',
  'clients:',
  'clients: 10.0.0.0/8',
  'drain: 0',
  'drain: " 1.5 s"',
  'recursion: No',
  'recursion: false',
  'listen: "[::1]:0"',
  'admin: { token: 12345 }',
  'limits: { inFlight: "10", requestBytes: 2048, responseBytes: 1.5 MiB }',
  'cache: { mode: Upstream-First, audit: 1e-3, redis: "redis://r.example" }',
  'cache: { redis: { cluster: "r.example:1", tls: true } }',
  'cache: { redis: { sentinels: ["r.example:1"], name: 1, tls: { ca: ca.pem } } }',
  'servers: { a.example: "http://a.example/", b.example: ["http://b.example/"] }',
  'coverage: [{ server: "a.example, b.example", civic: { COUNTRY: NO, PC: 01067, A1: "*", "{urn:x}pole": 7 } }]',
  'fallback: { file: a.csv, columns: { City: A3 }, number: 112, ttl: 60, expire: 2030-01-01 }',
])('both accept %s', (line) => expect(verdicts(line)).toEqual({ editor: true, resolver: true }));

test.each([
  'cahce: {}',
  'cache: { maxttl: 1h }',
  'cache: { mode: fast }',
  'cache: { maxMemory: plenty }',
  'cache: { redis: { url: "redis://r.example", tls: { key2: a } } }',
  'upstream: { timeout: 2 seconds }',
  'coverage: [{ servers: a.example }]',
  'coverage: { server: a.example, civic: { city: Wien } }',
  'servers: { a.example: [] }',
  'tls: { cert: a.pem }',
  'recursion: perhaps',
  'name: [a.example]',
])('both refuse %s', (line) => expect(verdicts(line)).toEqual({ editor: false, resolver: false }));

test.each(['coverage: []', 'coverage:'])('%s passes an editor, since a guide may learn all from its peers', (line) =>
  expect(verdicts(line)).toEqual({ editor: true, resolver: false }),
);

test('a variable may stand for any value', () => {
  const any = `\${VALUE}`;
  const config = { name: any, listen: any, drain: any, recursion: any, clients: any, log: { level: any } };
  expect(fits({ ...config, coverage: [{ server: any }] })).toBe(true);
});

test('objects in lists and records are described to any depth', () => {
  const peer = closedObject({ label: words.describe('Either <a> | b.') });
  const form = formOf(
    closedObject({ deep: closedObject({ list: listOf(peer, {}), listed: z.record(z.string(), peer) }) }),
  );
  const tables = tablesOf(form, ['deep.list']);
  expect(tables).toContain('| `deep.list[].label` | some text | required | Either `<a>` \\| b. | reload |');
  expect(tables).toMatch(/`deep.listed.NAME.label` .* restart/);

  const deepFits = compile(JSON.stringify(jsonSchemaOf(form)));
  expect(deepFits({ deep: { list: [{ label: 1 }], listed: { a: { label: 1 } } } })).toBe(true);
  expect(deepFits({ deep: { list: [], listed: { a: { label: 1, other: 1 } } } })).toBe(false);
});

test('a kind of schema that cannot be described is refused', () => {
  expect(() => formOf(closedObject({ when: z.date() }))).toThrow('got a date');
});
