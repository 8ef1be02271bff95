import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { folderWith } from './folder.js';

const MAIN = join(import.meta.dirname, '../../dist/cli/main.js');

export const configFile = (config, files = {}) =>
  join(
    folderWith({ ...files, 'resolver.yaml': typeof config === 'string' ? config : JSON.stringify(config) }),
    'resolver.yaml',
  );

/** The built command, which is ended with the test. */
export function launch(...args) {
  const child = spawn(process.execPath, [MAIN, ...args]);
  onTestFinished(() => child.kill('SIGKILL'));
  const run = { child, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].on('data', (chunk) => Object.assign(run, { [name]: run[name] + chunk }));
  run.ended = once(child, 'close').then(([code]) => ({ ...run, code }));
  run.printed = async (pattern) => {
    await vi.waitFor(() => expect(run.stdout + run.stderr).toMatch(pattern), { timeout: 30_000 });
    return pattern.exec(run.stdout + run.stderr);
  };
  return run;
}

export const cli = (...args) => launch(...args).ended;

export async function serving(file) {
  const run = launch('serve', '--config', file);
  const { url, admin } = JSON.parse((await run.printed(/^.*"msg":"serving".*$/m))[0]);
  return Object.assign(run, { url, adminUrl: admin });
}
