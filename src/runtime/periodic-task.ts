import type { Clock } from './clock.js';

/** A peer that was only restarting is back by then. */
const FIRST_RETRY_MS = 1000;

/** Runs work at each interval, when woken, and after a failure with a wait that doubles. Runs never overlap. */
export class PeriodicTask {
  readonly #clock: Clock;
  readonly #interval: number;
  readonly #work: () => Promise<boolean>;
  #cancel: (() => void) | undefined;
  #running: Promise<void> | undefined;
  #isDue = false;
  #failures = 0;
  #stopped = false;

  /** `work` tells whether it succeeded, and never rejects. */
  constructor(clock: Clock, interval: number, work: () => Promise<boolean>) {
    this.#clock = clock;
    this.#interval = interval;
    this.#work = work;
  }

  get isFailing(): boolean {
    return this.#failures > 0;
  }

  /** Runs it now, or as soon as the run under way has ended. */
  wake(): void {
    if (this.#stopped) return;
    if (this.#running) this.#isDue = true;
    else this.#running = this.#run();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#cancel?.();
    await this.#running;
  }

  async #run(): Promise<void> {
    this.#cancel?.();
    this.#isDue = false;
    this.#failures = (await this.#work()) ? 0 : this.#failures + 1;
    this.#running = undefined;
    if (this.#stopped) return;
    const wait = this.isFailing ? Math.min(FIRST_RETRY_MS * 2 ** (this.#failures - 1), this.#interval) : this.#interval;
    this.#cancel = this.#clock.after(this.#isDue ? 0 : wait, () => this.wake());
  }
}
