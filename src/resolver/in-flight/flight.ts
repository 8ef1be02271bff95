import type { StoreResult } from '../../cache/ingest.js';
import type { Answer, Via } from '../../lost/messages.js';
import type { Clock } from '../../runtime/clock.js';
import type { Upstream } from '../../upstream/upstream.js';
import type { BoundaryNeed } from '../boundary-form.js';
import type { Hop, RecursionContext } from '../recursion.js';
import type { Report, Step } from '../trace.js';

export interface FlightDependencies {
  readonly clock: Clock;
  readonly upstream: Upstream;
  readonly report: Report;
}

/** One question on its way upstream, for which any number of callers may wait. */
export class Flight implements RecursionContext {
  readonly deadline: number;
  readonly steps: Step[] = [];
  /** The scopes of the trees that have said so far that the place is not theirs. */
  readonly disclaimed: string[] = [];
  lastPath: readonly Via[] | undefined;
  boundaryNeed: BoundaryNeed = 'if-kept';
  /** `Cache.generation` when it left. */
  generation = '';
  emergency = false;
  byReference = false;
  /** Set when upstream has answered or failed. The cache may still be indexing the boundary. */
  answer: Answer | undefined;
  result: StoreResult | undefined;
  finished = false;
  readonly #clock: Clock;
  readonly #report: Report;
  readonly #waiters = new Set<() => void>();
  readonly #upstream: Upstream;
  /** The hop under way, if its servers were down when it began or have gone down under it. */
  #blocked: Hop | undefined;

  constructor(deadline: number, { clock, report, upstream }: FlightDependencies) {
    this.deadline = deadline;
    this.#clock = clock;
    this.#report = report;
    this.#upstream = upstream;
  }

  /** The server now being asked is known to be down. */
  get down(): boolean {
    const hop = this.answer === undefined && this.#blocked;
    return hop ? this.#upstream.isDown(hop.targets, hop.validation) : false;
  }

  onDown(hop: Hop | undefined): void {
    this.#blocked = hop;
    if (hop) this.#wake();
  }

  onStep(step: Step): void {
    this.steps.push(step);
    if (step.step === 'ask' || step.step === 'dns') this.#report({ event: 'upstream', step });
  }

  finish(): void {
    this.finished = true;
    this.#wake();
  }

  /** Resolves when the flight finishes or its server turns out to be down, and at `time` at the latest. */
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
