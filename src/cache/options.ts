export type CacheMode = 'cache-first' | 'upstream-first';

/** Times are milliseconds, sizes bytes. */
export interface CacheOptions {
  /** At the start. `Cache.mode` is the one in force. */
  readonly mode: CacheMode;
  readonly maxMemory: number;
  readonly maxTtl: number;
  readonly negativeTtl: number;
  readonly maxStale: number;
  /** The share of hits that is asked again. With 0 there are no trials either. */
  readonly audit: number;
  /** Services whose areas do not overlap, in lower case. */
  readonly areaServices: readonly string[];
  readonly lastResort: {
    /** NO-CACHE answers leave their boundary and an observation, for outages. */
    readonly noCache: boolean;
    /** Metres. With 0 no nearby route is given, and observations stay in memory. */
    readonly within: number;
  };
  /** Of our keys in a shared store. */
  readonly prefix: string;
  /** Keys the hash of questions. */
  readonly secret?: string;
}

/** A hit in this last share of an entry's life renews it. */
export const RENEWAL_SHARE = 0.1;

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
  recentAnswers: 0.005,
  disputedPlaces: 0.005,
  /** At most. What they use is taken from the share of `questions`. */
  observations: 0.1,
  /** At most. What it uses is taken from the share of `areas`. */
  prefill: 0.25,
} as const;
