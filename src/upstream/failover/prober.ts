import type { Clock } from '../../runtime/clock.js';

/** A server that only restarted is soon back. */
const FIRST_PAUSE_MS = 250;
/** No burden to a struggling server, and callers return to it within seconds. */
const LAST_PAUSE_MS = 2000;

/** Sends a probe, calls `done` when it has ended by itself, and returns the way to give it up. */
export type Probe = (done: () => void) => () => void;

/** Probes again and again, one at a time and with growing pauses, until it is stopped. */
export class Prober {
  readonly #clock: Clock;
  readonly #timeout: number;
  readonly #probe: Probe;
  #pause = FIRST_PAUSE_MS;
  #cancelTimer: (() => void) | undefined;
  #giveUp: (() => void) | undefined;
  #stopped = false;

  constructor(clock: Clock, timeout: number, probe: Probe) {
    this.#clock = clock;
    this.#timeout = timeout;
    this.#probe = probe;
    this.#rest();
  }

  stop(): void {
    this.#stopped = true;
    this.#cancelTimer?.();
    this.#giveUp?.();
  }

  #rest(): void {
    this.#cancelTimer?.();
    this.#giveUp?.();
    if (this.#stopped) return;
    this.#cancelTimer = this.#clock.after(this.#pause, () => this.#send());
    this.#pause = Math.min(2 * this.#pause, LAST_PAUSE_MS);
  }

  #send(): void {
    this.#cancelTimer = this.#clock.after(this.#timeout, () => this.#rest());
    this.#giveUp = this.#probe(() => this.#rest());
  }
}
