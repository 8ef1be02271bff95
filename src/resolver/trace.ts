/** What happened, as data. The header, the log and the metrics are all made from it. */

import type { Entry } from '../cache/entry.js';
import type { CacheEvent } from '../cache/events.js';
import type { Filter } from '../cache/flush/filter.js';
import type { Grade, Reason } from '../cache/grade.js';
import type { Answer, Errors } from '../lost/messages.js';
import type { UpstreamStep } from '../upstream/upstream.js';

/** The rule that answered a query. */
export type Rule =
  /** The query could not be read, or was not let in. */
  | 'refused'
  | 'loop'
  /** From the coverage table: our own mapping or list, or no record at all. */
  | 'table'
  | 'redirect'
  /** A boundary asked for by its key. */
  | 'boundary'
  /** The three kinds of cache hit. */
  | 'area'
  | 'question'
  | 'negative'
  | 'upstream'
  /** What stands in when upstream fails, in this order. */
  | 'stale'
  | 'last-resort'
  | 'nearby'
  | 'fallback'
  | 'failure';

/**
 * `conflict`: what is cached for the location does not agree on its route.
 * `unconfirmed`: a fresh area holds the location, but upstream has to confirm it in the caller's cell.
 */
export type LookupResult = 'hit' | 'miss' | 'stale' | 'conflict' | 'unconfirmed';

export type Step =
  | { readonly step: 'record'; readonly origin: string }
  | { readonly step: 'cache'; readonly result: LookupResult | 'bypass' }
  | { readonly step: 'redis'; readonly result: LookupResult | 'timeout'; readonly ms: number }
  | { readonly step: 'wait'; readonly for: 'question' | 'area' | 'neighbour' }
  | { readonly step: 'redirect'; readonly server: string; readonly target: string }
  /** The server answered with an error, which has this name. */
  | { readonly step: 'error'; readonly server: string; readonly error: string }
  | { readonly step: 'divert'; readonly from: string; readonly to: string }
  /** The server refused the shape, and is asked about its centre. */
  | { readonly step: 'centre'; readonly server: string }
  | { readonly step: 'grade'; readonly grade: Grade; readonly reason?: Reason; readonly stored: boolean }
  | { readonly step: 'failure'; readonly cause: string }
  | UpstreamStep;

export interface Resolution {
  readonly answer: Answer;
  readonly rule: Rule;
  /** Seconds until the entry that answered expires; negative once it has. */
  readonly ttl?: number;
  /** When upstream was asked for the entry or observation that answered. */
  readonly fetched?: number;
  /** The key of the boundary that the answer rests on, whatever the client got of it. */
  readonly boundaryKey?: string;
  readonly steps: readonly Step[];
}

/** An answer that is not yet addressed to its caller. */
export interface Served extends Omit<Resolution, 'steps'> {
  /** The entry that it is from. */
  readonly entry?: Entry;
  /** Of an answer straight from upstream: its boundary is known to be wrong, and is not to be passed on. */
  readonly untrue?: boolean;
}

export type BackgroundJob = 'audit' | 'renewal' | 'overlap' | 'trial' | 'boundary' | 'confirmation' | 'lift';

/** What an operator did to the cache. */
export interface CacheAct {
  readonly action: 'flush' | 'expiry';
  readonly filter: Filter;
  readonly result: Readonly<Record<string, number | string | undefined>>;
}

/** What happens apart from any one query. */
export type ResolverEvent =
  | CacheEvent
  | ({ readonly event: 'admin'; readonly client?: string } & CacheAct)
  | { readonly event: 'background'; readonly job: BackgroundJob; readonly dropped: boolean }
  | { readonly event: 'upstream'; readonly step: UpstreamStep }
  | { readonly event: 'fault'; readonly error: unknown };

export type Report = (event: ResolverEvent) => void;

/** Whether a fresh area held the caller, and was no hit for want of confirmation. */
export function wasUnconfirmed(steps: readonly Step[]): boolean {
  return steps.some((step) => (step.step === 'cache' || step.step === 'redis') && step.result === 'unconfirmed');
}

export function errorStep(server: string, { exceptions: [first] }: Errors): Step {
  return { step: 'error', server, error: first.invented ?? first.kind };
}
