/** Which test files `npm run test:quick` runs. CONTRIBUTING.md gives the rule in words. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';

/** Processes, real sockets, and property tests with their many runs. */
const SLOW_IMPORT = / from '(node:(child_process|https?|net|tls|dgram)|fast-check)';$/m;

export const testFiles = () => globSync('test/**/*.test.ts');

/** Whether the file has a slow import, itself or through other files of `test/`. */
function hasSlowImport(file, seen = new Set()) {
  if (!file.startsWith('test') || seen.has(file)) return false;
  seen.add(file);
  const text = readFileSync(file, 'utf8');
  const imported = [...text.matchAll(/ from '(\.[^']+)\.js';$/gm)].map(([, path]) => join(dirname(file), `${path}.ts`));
  return SLOW_IMPORT.test(text) || imported.some((other) => hasSlowImport(other, seen));
}

export const isQuick = (file) => !hasSlowImport(file) && !file.startsWith('test/simulation/');
