import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const SOURCE = join(import.meta.dirname, '../src');
const PARTS = ['location', 'lost', 'coverage', 'cache', 'upstream'];
const BELOW_SERVER = [...PARTS, 'sync', 'resolver', 'config', 'assemble'];
const ALL = [...BELOW_SERVER, 'server', 'cli', 'client', 'tools', 'index'];

/** The table of docs/architecture.md. Every part may also import `runtime`. */
const MAY_IMPORT = {
  runtime: [],
  location: [],
  lost: ['location'],
  coverage: ['lost', 'location'],
  cache: ['lost', 'location'],
  upstream: ['lost'],
  sync: ['coverage', 'upstream', 'lost', 'location'],
  resolver: PARTS,
  config: ['coverage', 'lost'],
  assemble: BELOW_SERVER,
  server: BELOW_SERVER,
  cli: ALL,
  harness: ALL,
  index: ALL,
};

const partOf = (file) =>
  relative(SOURCE, file)
    .split(sep)[0]
    .replace(/\.[jt]s$/, '');

function violations(file, text) {
  const from = partOf(file);
  const allowed = [from, 'runtime', ...(MAY_IMPORT[from] ?? [])];
  return [...text.matchAll(/(?:from|import)\s*\(?\s*'(\.[^']*)'/g)]
    .map(([, specifier]) => partOf(join(dirname(file), specifier)))
    .filter((part) => !allowed.includes(part))
    .map((part) => `${relative(SOURCE, file)} imports ${part}`);
}

const sources = readdirSync(SOURCE, { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => [join(SOURCE, name), readFileSync(join(SOURCE, name), 'utf8')]);

test('every folder has a place in the table, and imports only what the table allows', () => {
  expect(sources.map(([file]) => partOf(file)).filter((part) => !(part in MAY_IMPORT))).toEqual([]);
  expect(sources.flatMap(([file, text]) => violations(file, text))).toEqual([]);
});

test('the check sees imports of values, of types and at run time', () => {
  const text = `import { a } from '../upstream/a.js'; import type { B } from '../config/b.js'; import('../assemble.js');`;
  expect(violations(join(SOURCE, 'cache/x.ts'), text)).toHaveLength(3);
});

test('the resolver has no clock, chance or I/O of its own', () => {
  const own = /Date\.now|new Date\(\)|setTimeout|Math\.random|'node:(?:fs|net|http|dgram|dns)/;
  expect(sources.filter(([file, text]) => partOf(file) === 'resolver' && own.test(text)).map(([file]) => file)).toEqual(
    [],
  );
});
