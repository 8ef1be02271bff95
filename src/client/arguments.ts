/** Checks on what the library is handed. Plain JavaScript has no types to catch `'20ms'`, which would be ignored. */
import { inspect } from 'node:util';

/** Longer durations overflow Node's timers. */
export const LONGEST_MS = 2 ** 31 - 1;

export function demand(holds: boolean, name: string, what: string, value: unknown): void {
  if (!holds) throw new TypeError(`${name}: expected ${what}, got ${inspect(value)}`);
}

export function isBetween(value: unknown, least: number, most: number): boolean {
  return typeof value === 'number' && value >= least && value <= most;
}
