/** What it takes to run the commands of a page. */
import { chmodSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { inRepository } from '../deploy/repository.js';
import { folderWith } from '../support/folder.js';
import { freePort } from '../support/ports.js';

const PORT = /(?<=127\.0\.0\.1:)\d+/g;

/** The page, with a free port in the place of each port that it names. */
export async function onFreePorts(page) {
  const free = new Map();
  for (const port of new Set(page.match(PORT))) free.set(port, await freePort());
  return page.replace(PORT, (port) => free.get(port));
}

/** A value for PATH, as if `lost-resolver` were installed. */
export function pathWithCommand() {
  const bin = folderWith({
    'lost-resolver': `#!/bin/sh\nexec "${process.execPath}" "${inRepository('dist/cli/main.js')}" "$@"\n`,
  });
  chmodSync(join(bin, 'lost-resolver'), 0o755);
  return bin + delimiter + process.env.PATH;
}
