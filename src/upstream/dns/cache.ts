import { LRUCache } from 'lru-cache';
import type { Clock } from '../../runtime/clock.js';

/** More than one for each county of the United States. */
export const MAX_DNS_NAMES = 8192;
/** Each lookup holds sockets, which a chain of made-up names must not use up. */
const MAX_LOOKUPS = 512;
/** Longer than the DNS client takes to give up, so that only a lookup that hangs meets it. */
const LOOKUP_MS = 5000;
/**
 * How long a caller waits for a renewal before using the expired answer: enough for a working DNS, and little of a
 * call's budget.
 */
const STALE_WAIT_MS = 100;
/** Spares a failing DNS a lookup for every call, and hides its return only for a moment. */
const FAILURE_MS = 1000;
/** After that long without a new lookup, a failure no longer shows that DNS is failing. */
const FORGET_FAILURE_MS = 60_000;
/** A TTL of 0 must still serve the callers that waited for the answer. */
const MIN_TTL_MS = 1000;
/** A mistaken TTL does not outlast a day. */
const MAX_TTL_MS = 86_400_000;
/** A name that was missing by mistake leaves calls without a route, so it is soon asked again. */
const MAX_EMPTY_TTL_MS = 30_000;

/** `ttl` is in seconds. */
export type Lookup<T> = (name: string) => Promise<{ records: readonly T[]; ttl: number }>;

/** Answers that outlive the process. Setting no records forgets the name. */
export interface LastGoodAnswers<T> {
  get(name: string): readonly T[] | undefined;
  set(name: string, records: readonly T[]): void;
}

export interface DnsReading<T> {
  /** `stale` gives the last good records. `pending` and `failed` have none to give. */
  readonly state: 'fresh' | 'stale' | 'pending' | 'failed';
  readonly records: readonly T[];
  /** Settles when it is worth reading again. Never rejects. */
  readonly next?: Promise<void>;
}

interface Entry<T> {
  readonly records: readonly T[];
  /** Until then DNS is not asked. */
  readonly until: number;
  readonly failed: boolean;
}

interface PendingLookup {
  /** Undefined once an expired answer has waited long enough. */
  next: Promise<void> | undefined;
  readonly abandon: () => void;
}

/** Keeps DNS answers for their TTL, and the last good answer for as long as DNS fails (RFC 8767). */
export class DnsCache<T> {
  readonly #clock: Clock;
  readonly #lookup: Lookup<T>;
  readonly #stored: LastGoodAnswers<T> | undefined;
  readonly #entries = new LRUCache<string, Entry<T>>({ max: MAX_DNS_NAMES });
  readonly #pending = new Map<string, PendingLookup>();
  #closed = false;

  constructor(clock: Clock, lookup: Lookup<T>, stored?: LastGoodAnswers<T>) {
    this.#clock = clock;
    this.#lookup = lookup;
    this.#stored = stored;
  }

  /** What is known right now. Starts a lookup if one is due. `name` is in lower case. */
  read(name: string): DnsReading<T> {
    const entry = this.#entries.get(name);
    const records = entry?.records ?? this.#stored?.get(name) ?? [];
    const overdue = entry ? this.#clock.now() - entry.until : 0;
    const failing = entry?.failed && overdue < FORGET_FAILURE_MS;
    if (overdue < 0 && !failing) return { state: 'fresh', records };
    const next = overdue < 0 ? undefined : (this.#pending.get(name) ?? this.#start(name, records))?.next;
    if (records.length) return { state: 'stale', records, next: failing ? undefined : next };
    return { state: next && !failing ? 'pending' : 'failed', records, next };
  }

  close(): void {
    this.#closed = true;
    for (const pending of this.#pending.values()) pending.abandon();
  }

  #start(name: string, lastGood: readonly T[]): PendingLookup | undefined {
    if (this.#closed || this.#pending.size >= MAX_LOOKUPS) return undefined;
    let wake = () => {};
    const next = new Promise<void>((resolve) => {
      wake = resolve;
    });
    const release = () => {
      pending.next = undefined;
      wake();
    };
    const end = (records: readonly T[], ms: number, failed: boolean) => {
      if (this.#pending.get(name) !== pending) return;
      this.#pending.delete(name);
      this.#entries.set(name, { records, until: this.#clock.now() + ms, failed });
      if (!failed) this.#stored?.set(name, records);
      for (const cancel of timers) cancel();
      release();
    };
    const pending: PendingLookup = { next, abandon: () => end(lastGood, FAILURE_MS, true) };
    const timers = [this.#clock.after(LOOKUP_MS, pending.abandon)];
    if (lastGood.length) timers.push(this.#clock.after(STALE_WAIT_MS, release));
    this.#pending.set(name, pending);
    this.#lookup(name).then(({ records, ttl }) => end(records, lifetime(records, ttl), false), pending.abandon);
    return pending;
  }
}

function lifetime(records: readonly unknown[], ttl: number): number {
  return Math.min(Math.max(ttl * 1000 || 0, MIN_TTL_MS), records.length ? MAX_TTL_MS : MAX_EMPTY_TTL_MS);
}
