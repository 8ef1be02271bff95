import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { textOf } from '../deploy/repository.js';
import { folderWith } from '../support/folder.js';
import { has } from '../support/programs.js';
import { onFreePorts, pathWithCommand } from './shell.js';

/** The page's commands in this terminal end by themselves. Those in the others run until Ctrl-C. */
const QUERY_TERMINAL = '3';

/** Files to save, which name themselves in their first line, and commands with their output. Installing is left out. */
function stepsOf(page) {
  return [...page.matchAll(/^```(yaml|console)\n(.*?)^```/gms)].flatMap(([, language, text]) => {
    if (language === 'yaml') return { file: /^# (\S+)/.exec(text)[1], text };
    return text.split(/^(?=\[\d\]\$ )/m).map((step) => {
      const [, terminal, command, output] = /^\[(\d)\]\$ ([^\n]+)\n(.*)$/s.exec(step);
      return { terminal, command, output };
    });
  });
}

/** Matches the whole of an output, in which `…` stands for anything. */
function patternOf(output) {
  const parts = output.trim().split('…');
  return new RegExp(`^${parts.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('.*')}\\s*$`, 's');
}

/** An empty folder, and a function that runs a command line there as if `lost-resolver` were installed. */
function workplace() {
  const PATH = pathWithCommand();
  const folder = folderWith();
  const start = (command) => {
    const child = spawn('sh', ['-c', `exec ${command} 2>&1`], {
      cwd: folder,
      env: { PATH },
    });
    onTestFinished(() => child.kill('SIGKILL'));
    const run = { child, output: '', exitCode: once(child, 'close').then(([code]) => code) };
    child.stdout.setEncoding('utf8').on('data', (chunk) => {
      run.output += chunk;
    });
    return run;
  };
  return { folder, start };
}

test("the tutorial's commands print what it shows", { timeout: 120_000 }, async () => {
  const page = await onFreePorts(textOf('docs/tutorial.md'));
  const steps = stepsOf(page).filter(({ command }) => !command?.startsWith('curl') || has('curl'));
  expect(steps.length).toBeGreaterThan(10);
  const { folder, start } = workplace();
  const running = new Map();

  for (const { file, text, terminal, command, output } of steps) {
    if (file) {
      writeFileSync(join(folder, file), text);
    } else if (command === '^C') {
      running.get(terminal).child.kill('SIGINT');
      expect(await running.get(terminal).exitCode, `Ctrl-C in terminal ${terminal}`).toBe(0);
    } else if (terminal === QUERY_TERMINAL) {
      const run = start(command);
      expect(await run.exitCode, `${command}\n${run.output}`).toBe(0);
      expect(run.output, command).toMatch(patternOf(output));
    } else {
      const run = start(command);
      running.set(terminal, run);
      await vi.waitFor(() => expect(run.output, command).toMatch(patternOf(output)), { timeout: 30_000 });
    }
  }
});
