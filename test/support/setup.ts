import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { globSync } from 'tinyglobby';
import { has, PROGRAMS } from './programs.js';

/** The build empties `dist` first and writes this file last, so only a build that succeeded leaves it. */
const LAST_BUILT_FILE = 'dist/console/licences.txt';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function isBuilt() {
  // Folders count too: removing or renaming a file changes only its folder's time.
  const inputs = ['src', 'tsconfig.json', 'package.json', 'package-lock.json'];
  const built = modified(LAST_BUILT_FILE);
  return [...inputs, ...globSync('src/**', { onlyFiles: false })].every((path) => modified(path) < built);
}

export default function setUp() {
  // Worker threads and the command run from `dist`, which must not be older than the source.
  if (!isBuilt()) execSync('npm run --silent build', { stdio: 'inherit' });
  for (const [program, how] of Object.entries(PROGRAMS)) {
    if (has(program)) continue;
    if (process.env.CI) throw new Error(`${program} is missing: ${how}`);
    console.log(`Skipping the tests that need ${program}. To run them: ${how}.`);
  }
}
