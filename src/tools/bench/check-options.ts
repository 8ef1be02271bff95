import { demand, demandGround, demandService, isBetween, LONGEST_MS } from '../../client/arguments.js';
import { endsOf } from './loops.js';
import type { BenchOptions } from './types.js';

/** Under the ports that one address can open to another. */
export const MAX_CONNECTIONS = 20_000;

/** Throws a TypeError that names the first option which is out of range. */
export function checkBenchOptions(options: BenchOptions): void {
  const {
    rate = 1,
    duration = 1,
    warmUp = 0,
    maxP99 = 1,
    connections = 1,
    radius,
    maxErrors = 1,
    truth = [],
  } = options;
  const ends = Array.isArray(rate) || typeof rate === 'number' ? endsOf(rate) : [];
  const isRate = ends.length === 2 && ends.every((end) => isBetween(end, 0, Number.MAX_VALUE)) && ends.some(Boolean);
  demand(isRate, 'rate', 'queries in a second above 0, or [first, last] of them', rate);
  for (const [name, ms] of Object.entries({ duration, maxP99 })) {
    demand(isBetween(ms, Number.MIN_VALUE, LONGEST_MS), name, 'milliseconds above 0, up to 24 days', ms);
  }
  demand(isBetween(warmUp, 0, LONGEST_MS), 'warmUp', 'milliseconds, up to 24 days', warmUp);
  const isCount = Number.isInteger(connections) && isBetween(connections, 1, MAX_CONNECTIONS);
  demand(isCount, 'connections', `a whole number from 1 to ${MAX_CONNECTIONS}`, connections);
  demand(isBetween(radius ?? 0, 0, Number.MAX_VALUE), 'radius', 'metres', radius);
  demand(isBetween(maxErrors, 0, 1), 'maxErrors', 'a share from 0 to 1', maxErrors);
  demand(Array.isArray(truth), 'truth', 'a list of paths', truth);
  demandService(options.service);
  demandGround(options);

  const { replay, mix, bbox, region } = options;
  demand(!(mix && radius), 'radius', 'none beside mix', radius);
  demand(!(replay && (mix || radius || bbox || region)), 'replay', 'none beside mix, radius, bbox or region', replay);
}
