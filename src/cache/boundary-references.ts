import { LRUCache } from 'lru-cache';
import type { Region } from '../location/region/region.js';
import type { BoundaryReference } from '../lost/messages.js';
import { digest } from '../runtime/digest.js';
import type { AnswerSummary } from './answer-summary.js';
import type { CacheContext } from './context.js';
import type { QueryStamp } from './entry.js';
import { SHARES } from './options.js';

const REFERENCE_BYTES = 300;

/** Which of our boundaries each of upstream's references stands for. A changed boundary gets a new one (RFC 5222 §5.6). */
export class UpstreamReferences {
  readonly #context: CacheContext;
  readonly #known: LRUCache<string, { readonly key: string; readonly stamp: QueryStamp }>;

  constructor(context: CacheContext) {
    this.#context = context;
    const maxSize = Math.ceil(context.options.maxMemory * SHARES.references);
    this.#known = new LRUCache({ maxSize, sizeCalculation: () => REFERENCE_BYTES });
  }

  /** `stamp` is that of the query whose answer had the reference. */
  remember(scope: string, { reference, route }: AnswerSummary, boundary: Region, stamp: QueryStamp): void {
    if (reference) this.#known.set(nameOf(scope, reference, route), { key: boundary.key, stamp });
  }

  /** The boundary that the answer refers to, if it was fetched since the last flush and within `maxTtl`. */
  boundaryOf(scope: string, { reference, route }: AnswerSummary): Region | undefined {
    const { state, clock, options } = this.#context;
    const known = reference && this.#known.get(nameOf(scope, reference, route));
    if (!known || known.stamp.sequence < state.flushes.sequence) return undefined;
    return clock.now() < known.stamp.time + options.maxTtl ? state.memory.boundary(known.key) : undefined;
  }
}

function nameOf(scope: string, { source, key }: BoundaryReference, route: string): string {
  return digest(`${scope}\n${source}\n${key}\n${route}`);
}
