import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const SOURCE = join(import.meta.dirname, '../src');

/** Read from the table in docs/architecture.md, so that the two cannot differ. Every part may also import `runtime`. */
const MAY_IMPORT = Object.fromEntries(
  [
    ...readFileSync(join(SOURCE, '../docs/architecture.md'), 'utf8').matchAll(
      /^\| `([\w-]+)(?:\/|\.ts)` \|.*\|(.*)\|$/gm,
    ),
  ].map(([, part, allowed]) => [part, [...allowed.matchAll(/`([\w-]+)`/g)].map(([, name]) => name)]),
);

const partOf = (file) =>
  relative(SOURCE, file)
    .split(sep)[0]
    .replace(/\.[jt]s$/, '');

const importsOf = (file, text) =>
  [...text.matchAll(/(?:from|import)\s*\(?\s*'(\.[^']*)'/g)].map(([, specifier]) =>
    join(dirname(file), specifier).replace(/\.js$/, '.ts'),
  );

function violations(file, text) {
  const from = partOf(file);
  const allowed = [from, 'runtime', ...(MAY_IMPORT[from] ?? [])];
  return importsOf(file, text)
    .map(partOf)
    .filter((part) => !allowed.includes(part))
    .map((part) => `${relative(SOURCE, file)} imports ${part}`);
}

/** Each circle as the names along it. `graph` leads from a name to those that it imports. */
function circlesIn(graph) {
  const [circles, done] = [[], new Set()];
  const visit = (node, trail) => {
    if (trail.includes(node)) circles.push([...trail.slice(trail.indexOf(node)), node].join(' -> '));
    else if (!done.has(node)) {
      for (const next of graph.get(node) ?? []) visit(next, [...trail, node]);
      done.add(node);
    }
  };
  for (const node of graph.keys()) visit(node, []);
  return circles;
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

test('no imports form a circle, among files or among folders', () => {
  expect(circlesIn(new Map(Object.entries({ a: ['b'], b: ['a'] })))).toEqual(['a -> b -> a']);
  expect(circlesIn(new Map(sources.map(([file, text]) => [file, importsOf(file, text)])))).toEqual([]);
  expect(circlesIn(new Map(Object.entries(MAY_IMPORT)))).toEqual([]);
});

test('no two files export the same name', () => {
  const declaration = /^export (?:async |abstract )*(?:function\*?|class|interface|type|const) (\w+)/gm;
  const names = sources.flatMap(([, text]) => [...new Set([...text.matchAll(declaration)].map(([, name]) => name))]);
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});

test('the resolver has no clock, chance or I/O of its own', () => {
  const own = /Date\.now|new Date\(\)|setTimeout|Math\.random|'node:(?:fs|net|http|dgram|dns)/;
  expect(sources.filter(([file, text]) => partOf(file) === 'resolver' && own.test(text)).map(([file]) => file)).toEqual(
    [],
  );
});
