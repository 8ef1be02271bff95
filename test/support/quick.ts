/** Which test files `npm run test:quick` runs. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';

export const testFiles = () => globSync('test/**/*.test.ts');

/** Whether the file imports `node:child_process`, itself or through other files of `test/`. */
function startsProcesses(file, seen = new Set()) {
  if (!file.startsWith('test') || seen.has(file)) return false;
  seen.add(file);
  const text = readFileSync(file, 'utf8');
  const imported = [...text.matchAll(/ from '(\.[^']+)\.js';$/gm)].map(([, path]) => join(dirname(file), `${path}.ts`));
  return text.includes("'node:child_process'") || imported.some((other) => startsProcesses(other, seen));
}

export const isQuick = (file) => !startsProcesses(file) && !file.startsWith('test/simulation/');
