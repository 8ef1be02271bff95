import { expect, test } from 'vitest';
import { firstSuccess } from '../../src/runtime/first-success.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { silent } from '../upstream/script.js';

const fails = (text) => () => Promise.reject(new Error(text));

test('a try that fails or hangs gives way, and all but the winner are aborted', async () => {
  const clock = new VirtualClock();
  const signals = [];
  const watched = (work) => (signal) => signals.push(signal) && work();
  const tries = [fails('refused'), watched(silent), watched(async () => 'won'), watched(silent)];
  const began = clock.now();
  expect(await clock.until(firstSuccess(clock, 250, new AbortController().signal, tries))).toBe('won');
  expect([clock.now() - began, clock.pending]).toEqual([250, 0]);
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]);
});

test('if all fail, the first failure is told', async () => {
  const tries = [fails('first'), fails('second')];
  await expect(firstSuccess(new VirtualClock(), 250, new AbortController().signal, tries)).rejects.toThrow('first');
});
