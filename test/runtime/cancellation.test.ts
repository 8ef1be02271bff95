import { expect, test, vi } from 'vitest';
import { Cancellation } from '../../src/runtime/cancellation.js';

test('its listener and its signal hear of it, whenever they come', () => {
  const [early, late] = [new Cancellation(), new Cancellation()];
  const { signal } = early;
  const listener = vi.fn();
  early.whenCancelled(listener);
  expect(signal.aborted).toBe(false);
  for (const cancellation of [early, late]) cancellation.cancel();
  expect([signal.aborted, late.signal.aborted]).toEqual([true, true]);
  late.whenCancelled(listener);
  expect(listener).toHaveBeenCalledTimes(2);
});
