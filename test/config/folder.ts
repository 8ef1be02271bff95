import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { ConfigError } from '../../src/config/load.js';

export const LEAST = { name: 'resolver.example', coverage: [{ server: 'tree.example' }] };

/** A folder with these files, for the length of the test. */
export function folderOf(files) {
  const folder = mkdtempSync(join(tmpdir(), 'lost-config-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export async function problemsOf(loading) {
  const error = await loading.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConfigError);
  return error.problems;
}
