import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { textOf } from '../deploy/repository.js';
import { folderWith } from '../support/folder.js';
import { onFreePorts, pathWithCommand } from './shell.js';

test('the outage drill, cut short, ends with right routes from before the outage and guesses during it', async () => {
  const [, drill] = /## An outage drill.*?```sh\n(.*?)```/s.exec(textOf('docs/load-testing.md'));
  const short = (await onFreePorts(drill)).replace('30s-1h', '4s-1h').replace('60s', '6s');
  const env = { PATH: pathWithCommand(), TMPDIR: folderWith() };
  // In a process group of its own, so that the forest and the resolver end even if the test fails.
  const shell = spawn('sh', ['-c', short], { env, detached: true });
  onTestFinished(() => shell.exitCode === null && process.kill(-shell.pid, 'SIGKILL'));
  const [stdout, stderr] = await Promise.all([shell.stdout.toArray(), shell.stderr.toArray(), once(shell, 'exit')]);

  const report = [...stdout, ...stderr].join('');
  expect(report).toMatch(
    /\nscore +[1-9]\d* right, 0 wrong, [1-9]\d* guessed \([1-9]\d* rightly\), 0 default, \d+ error\n/,
  );
}, 120_000);
