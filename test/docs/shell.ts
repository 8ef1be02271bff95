/** What it takes to run the commands of a page. */
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { inRepository } from '../deploy/repository.js';
import { folderWith } from '../support/folder.js';

const PORT = /(?<=127\.0\.0\.1:)\d+/g;

/** The page, with a free port in the place of each port that it names. */
export async function onFreePorts(page) {
  const servers = new Map([...new Set(page.match(PORT))].map((port) => [port, createServer().listen(0, '127.0.0.1')]));
  await Promise.all([...servers.values()].map((server) => once(server, 'listening')));
  const text = page.replace(PORT, (port) => servers.get(port).address().port);
  await Promise.all([...servers.values()].map((server) => once(server.close(), 'close')));
  return text;
}

/** A value for PATH, as if `lost-resolver` were installed. */
export function pathWithCommand() {
  const bin = folderWith({
    'lost-resolver': `#!/bin/sh\nexec "${process.execPath}" "${inRepository('dist/cli/main.js')}" "$@"\n`,
  });
  chmodSync(join(bin, 'lost-resolver'), 0o755);
  return bin + delimiter + process.env.PATH;
}
