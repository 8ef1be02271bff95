import { createHash } from 'node:crypto';

/** Each call gives a number from 0 to below 1. */
export type Random = () => number;

/**
 * The same numbers for the same seed and purpose. Each purpose has its own sequence, so draws for one do not shift
 * another.
 */
export function seeded(seed: number, purpose: string): Random {
  let count = createHash('sha256').update(`${seed} ${purpose}`).digest().readInt32LE();
  // A counter with an odd step, scrambled by MurmurHash3's finalizer.
  return () => {
    count = (count + 0x9e3779b9) | 0;
    let bits = Math.imul(count ^ (count >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}
