import { LRUCache } from 'lru-cache';
import { isEvidence, summarize } from '../cache/answer-summary.js';
import type { Answer } from '../lost/messages.js';

const MAX_SERVERS = 4096;
const BY_VALUE_MS = 3600_000;

/**
 * What a query needs of the boundary. `value`: its client asked for that. `none`: it only confirms or audits a fresh
 * area. `if-kept`: the cache wants it, unless the answer may not be cached.
 */
export type BoundaryNeed = 'value' | 'none' | 'if-kept';

/** Chooses whether a server is asked for boundaries by value or by reference. A large one makes a miss several times as dear. */
export class BoundaryForms {
  readonly #keepsNoCache: boolean;
  readonly #sayingNoCache = new LRUCache<string, true>({ max: MAX_SERVERS });
  /** Servers whose references have led to no boundary, and until when that counts. */
  readonly #byValueUntil = new LRUCache<string, number>({ max: MAX_SERVERS });

  constructor(keepsNoCache: boolean) {
    this.#keepsNoCache = keepsNoCache;
  }

  isByReference(need: BoundaryNeed, targets: readonly string[], now: number): boolean {
    if (need === 'value' || targets.some((target) => now < (this.#byValueUntil.get(target) ?? 0))) return false;
    return need === 'none' || targets.some((target) => this.#sayingNoCache.has(target));
  }

  noteAnswer(target: string, answer: Answer, byReference: boolean, now: number): void {
    // A default mapping is NO-CACHE at any server.
    if (answer.type !== 'findServiceResponse' || !isEvidence(answer)) return;
    const { expires, boundary, reference } = summarize(answer);
    if (expires !== undefined) return void this.#sayingNoCache.delete(target);
    this.#sayingNoCache.set(target, true);
    if (byReference && this.#keepsNoCache && !boundary && !reference) this.noteNoBoundary(target, now);
  }

  noteNoBoundary(target: string, now: number): void {
    this.#byValueUntil.set(target, now + BY_VALUE_MS);
  }
}
