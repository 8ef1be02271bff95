import { LRUCache } from 'lru-cache';
import type { Upstream } from '../upstream/upstream.js';

const PAUSE_MS = 1000;
const MAX_HOPS = 4096;

/**
 * Lets callers whose route has expired send a failing server one query a second. Only their own queries count: other
 * traffic may be what fails, and must not keep them on a stale route.
 */
export class RenewalPace {
  readonly #upstream: Pick<Upstream, 'isFailing'>;
  readonly #askedAt = new LRUCache<string, number>({ max: MAX_HOPS });

  constructor(upstream: Pick<Upstream, 'isFailing'>) {
    this.#upstream = upstream;
  }

  /** Whether a query may go through these hops now. Each hop is a list of equal servers. */
  take(hops: readonly (readonly string[])[], now: number): boolean {
    // The clock may have been set back.
    const isRecent = (hop: readonly string[]): boolean =>
      Math.abs(now - (this.#askedAt.get(hop.join()) ?? -Infinity)) < PAUSE_MS;
    if (hops.some((hop) => isRecent(hop) && this.#upstream.isFailing(hop))) return false;
    for (const hop of hops) this.#askedAt.set(hop.join(), now);
    return true;
  }
}
