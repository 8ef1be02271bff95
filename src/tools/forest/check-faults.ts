import { demand, isBetween, LONGEST_MS } from '../../client/arguments.js';
import type { Faults } from './types.js';

/** Throws a TypeError that names the first option which is out of range. */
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
