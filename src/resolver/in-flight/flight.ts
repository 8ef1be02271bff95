import type { StoreResult } from '../../cache/ingest.js';
import type { Answer, Via } from '../../lost/messages.js';
import type { Clock } from '../../runtime/clock.js';
import type { RecursionContext } from '../recursion.js';
import type { Report, Step } from '../trace.js';

/** One question on its way upstream, for which any number of callers may wait. */
export class Flight implements RecursionContext {
  readonly deadline: number;
  readonly steps: Step[] = [];
  /** The scopes of the trees that have said so far that the place is not theirs. */
  readonly disclaimed: string[] = [];
  lastPath: readonly Via[] | undefined;
  /** Set when upstream has answered or failed. The cache may still be indexing the boundary. */
  answer: Answer | undefined;
  result: StoreResult | undefined;
  finished = false;
  readonly #clock: Clock;
  readonly #report: Report;
  readonly #waiters = new Set<() => void>();
  #stillDown: (() => boolean) | undefined;

  constructor(deadline: number, { clock, report }: { clock: Clock; report: Report }) {
    this.deadline = deadline;
    this.#clock = clock;
    this.#report = report;
  }

  /** The server now being asked is known to be down. */
  get down(): boolean {
    return this.answer === undefined && (this.#stillDown?.() ?? false);
  }

  onDown(stillDown: (() => boolean) | undefined): void {
    this.#stillDown = stillDown;
    if (stillDown) this.#wake();
  }

  onStep(step: Step): void {
    this.steps.push(step);
    if (step.step === 'ask' || step.step === 'dns') this.#report({ event: 'upstream', step });
  }

  finish(): void {
    this.finished = true;
    this.#wake();
  }

  /** Resolves when the flight lands or its server turns out to be down, and at `time` at the latest. */
  nextChange(time: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel();
        this.#waiters.delete(wake);
        resolve();
      };
      const cancel = this.#clock.after(time - this.#clock.now(), wake);
      this.#waiters.add(wake);
    });
  }

  #wake(): void {
    for (const wake of this.#waiters) wake();
  }
}
