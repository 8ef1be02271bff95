/** Times are milliseconds, sizes bytes. */
export interface CacheOptions {
  readonly mode: 'cache-first' | 'upstream-first';
  readonly maxMemory: number;
  readonly maxTtl: number;
  readonly negativeTtl: number;
  readonly maxStale: number;
  /** The share of hits that is asked again. With 0 there are no trials either. */
  readonly audit: number;
  /** Services whose areas do not overlap, in lower case. */
  readonly areaServices: readonly string[];
  /** Of our keys in a shared store. */
  readonly prefix: string;
  /** Keys the hash of questions. */
  readonly secret?: string;
}

/** How far the clocks of a fleet and its store may differ without harm. */
export const CLOCK_SKEW_MS = 5 * 60_000;

/** How `maxMemory` is divided. Each part keeps to its share, so that no flood of one kind evicts another. */
export const SHARES = {
  areas: 0.68,
  questions: 0.25,
  contradictions: 0.03,
  trials: 0.01,
  references: 0.01,
  flushes: 0.01,
  recentAnswers: 0.01,
} as const;
