import { LRUCache } from 'lru-cache';
import type { Region } from '../location/region/region.js';
import type { BoundaryReference } from '../lost/messages.js';
import { digest } from '../runtime/digest.js';
import type { AnswerSummary } from './answer-summary.js';
import type { CacheContext } from './context.js';
import type { QueryStamp } from './entry.js';
import { RENEWAL_SHARE, SHARES } from './options.js';

const REFERENCE_BYTES = 300;

/**
 * Which of our boundaries each of upstream's references stands for. A changed boundary should get a new key
 * (RFC 5222 §5.6), but some servers keep it. So a boundary lasts no longer than the mapping that it was fetched for.
 */
export class UpstreamReferences {
  readonly #context: CacheContext;
  readonly #known: LRUCache<string, { readonly key: string; readonly stamp: QueryStamp; readonly until: number }>;

  constructor(context: CacheContext) {
    this.#context = context;
    const maxSize = Math.ceil(context.options.maxMemory * SHARES.references);
    this.#known = new LRUCache({ maxSize, sizeCalculation: () => REFERENCE_BYTES });
  }

  /** `stamp` is that of the query whose answer had the reference. */
  remember(
    scope: string,
    { reference, route, expires = Infinity }: AnswerSummary,
    boundary: Region,
    stamp: QueryStamp,
  ): void {
    const until = Math.min(expires, stamp.time + this.#context.options.maxTtl);
    if (reference) this.#known.set(nameOf(scope, reference, route), { key: boundary.key, stamp, until });
  }

  /** The boundary that the answer refers to, and until when it may be believed. */
  boundaryOf(scope: string, { reference, route }: AnswerSummary): { boundary: Region; until: number } | undefined {
    const { state, clock } = this.#context;
    const known = reference && this.#known.size > 0 && this.#known.get(nameOf(scope, reference, route));
    if (!known || state.isOvertaken(known.stamp)) return undefined;
    const { key, stamp, until } = known;
    // When a renewal is due, the boundary is fetched again, or the renewal would gain nothing.
    const boundary =
      clock.now() < until - (until - stamp.time) * RENEWAL_SHARE ? state.memory.boundary(key) : undefined;
    return boundary && { boundary, until };
  }
}

function nameOf(scope: string, { source, key }: BoundaryReference, route: string): string {
  return digest(`${scope}\n${source}\n${key}\n${route}`);
}
