import type { FindService } from '../lost/messages.js';
import { type Clock, pause } from '../runtime/clock.js';
import { nextSlice } from '../runtime/slices.js';
import type { Gain } from './gain.js';

/** With one query in ten failing, one place in a thousand is left for later. */
export const TRIES = 3;
/** Before asking again: about what a resolver takes to fetch a boundary that came by reference. */
const PAUSE_MS = 200;
/** Timers cannot wait for less, so at a high rate queries go in bursts this long. */
const TICK_MS = 1;

/** Puts one query to the resolver. A `free` one cost upstream nothing, and does not count against the rate. */
export type AskResolver = (query: FindService) => Promise<Gain & { readonly free?: boolean }>;

/** Asks one query at a time, keeps to a rate, and asks again where that may help. */
export class Pacer {
  /** All that were not free. */
  queries = 0;
  readonly clock: Clock;
  readonly #ask: AskResolver;
  readonly #interval: number;
  readonly #signal: AbortSignal | undefined;
  #due = 0;

  /** `rate` is the most queries in a second. */
  constructor(ask: AskResolver, rate: number, clock: Clock, signal?: AbortSignal) {
    this.clock = clock;
    this.#ask = ask;
    this.#interval = 1000 / rate;
    this.#signal = signal;
  }

  get isStopped(): boolean {
    return this.#signal?.aborted ?? false;
  }

  /** Undefined if the work is stopped before an answer counts. */
  async ask(query: FindService): Promise<Gain | undefined> {
    for (let tries = 1; ; tries++) {
      const gain = await this.#once(query);
      if (!gain?.failed || tries === TRIES) return gain;
      await pause(this.clock, PAUSE_MS, this.#signal);
    }
  }

  async #once(query: FindService): Promise<Gain | undefined> {
    // A clock that was set back must not make the wait any longer.
    this.#due = Math.min(this.#due, this.clock.now() + this.#interval + TICK_MS);
    const early = this.#due - this.clock.now();
    // An answer from memory never lets the event loop turn, so calls need their turn here.
    await (early >= TICK_MS ? pause(this.clock, early, this.#signal) : nextSlice(this.clock));
    if (this.isStopped) return undefined;
    const sent = this.clock.now();
    const gain = await this.#ask(query);
    if (gain.free) return gain;
    this.queries++;
    // The time that a late timer took is made up for, but not that of a pause.
    const isInStep = sent - this.#due <= Math.max(this.#interval / 2, TICK_MS);
    this.#due = (isInStep ? this.#due : sent) + this.#interval;
    return gain;
  }
}
