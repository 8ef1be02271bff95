import { join } from 'node:path';

const DIST = join(import.meta.dirname, '../../dist');

/**
 * Vitest's settings by which a test's import from `src/` loads the built file, and through Node itself. Code that vitest
 * has transformed reaches each import through a getter, and the simulation then takes over twice as long.
 */
export const builtSource = {
  alias: [{ find: /^(?:\.\.\/)+src\/(.+\.js)$/, replacement: `${DIST}/$1` }],
  server: { deps: { external: [/\/dist\//] } },
};
