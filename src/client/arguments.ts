/** Checks on what the library is handed. Plain JavaScript has no types to catch `'20ms'`, which would pass for none. */
import { inspect } from 'node:util';
import type { Faults } from '../tools/forest/types.js';

/** Longer ones overflow Node's timers. */
export const LONGEST_MS = 2 ** 31 - 1;

export function demand(holds: boolean, name: string, what: string, value: unknown): void {
  if (!holds) throw new TypeError(`${name}: expected ${what}, got ${inspect(value)}`);
}

export function isBetween(value: unknown, least: number, most: number): boolean {
  return typeof value === 'number' && value >= least && value <= most;
}

export function checkFaults({ latency = 0, ttl = 0, errors = 0, silence = 0 }: Faults): void {
  for (const [name, span] of Object.entries({ latency, ttl })) {
    const [least, most] = Array.isArray(span) ? span : [span, span];
    const fits = isBetween(least, 0, LONGEST_MS) && isBetween(most, least, LONGEST_MS);
    demand(fits, name, 'milliseconds, or [least, most] of them, up to 24 days', span);
  }
  for (const [name, share] of Object.entries({ errors, silence })) {
    demand(isBetween(share, 0, 1), name, 'a share from 0 to 1', share);
  }
  demand(errors + silence <= 1, 'errors and silence', 'at most 1 together', errors + silence);
}
