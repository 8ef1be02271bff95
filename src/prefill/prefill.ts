/** Keeps the cache filled for an operator's own locations and region, round after round, as background work. */
import type { Pipeline } from '../resolver/resolver.js';
import type { Report } from '../resolver/trace.js';
import { type Clock, pause } from '../runtime/clock.js';
import { gainOf, type LastResorts } from './gain.js';
import { type AskResolver, Pacer } from './pacer.js';
import { type PassReport, PrefillRound, type PrefillSources } from './round.js';

/** What failed is asked again after a wait that doubles between these two. */
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 300_000;

/** `cache.prefill`, with its files read. */
export interface PrefillPlan extends PrefillSources {
  /** Milliseconds from the start of one round to that of the next. */
  readonly every: number;
  readonly rate: number;
  /** Of what the files hold. */
  readonly filesDigest: string;
  /** Equal for two plans that would ask the same. */
  readonly digest: string;
}

export interface PrefillStatus {
  /** Of the latest round, from 0 to 1. It is 1 once every place has been asked about. */
  readonly progress: number;
  /** Milliseconds since a round last ended with no place failing. Until one has, since prefill began. */
  readonly age: number;
  /** Whether a round has ended so. */
  readonly isComplete: boolean;
  readonly every: number;
  /** The latest for each source and service that has been gone through. */
  readonly passes: readonly PassReport[];
}

export interface PrefillParts {
  readonly resolver: Pick<Pipeline, 'resolve'>;
  readonly lastResort: LastResorts;
  readonly clock: Clock;
  readonly report: Report;
}

/** The work on one plan. */
interface Run {
  readonly plan: PrefillPlan;
  readonly stop: AbortController;
  readonly passes: Map<string, PassReport>;
  readonly began: number;
  completed?: number;
  round?: PrefillRound;
}

export class Prefill {
  readonly #parts: PrefillParts;
  #plan: PrefillPlan | undefined;
  /** Set from `start` until `stop`. */
  #onReport: ((report: PassReport) => void) | undefined;
  #run: Run | undefined;

  constructor(plan: PrefillPlan | undefined, parts: PrefillParts) {
    this.#plan = plan;
    this.#parts = parts;
  }

  /** Undefined unless it has a plan and has been started. */
  get status(): PrefillStatus | undefined {
    if (!this.#run) return undefined;
    const { plan, round, passes, began, completed } = this.#run;
    return {
      progress: round?.progress ?? 0,
      age: Math.max(0, this.#parts.clock.now() - (completed ?? began)),
      isComplete: completed !== undefined,
      every: plan.every,
      passes: [...passes.values()],
    };
  }

  /** Nothing is asked before this, so a command that resolves one query never prefills. */
  start(onReport: (report: PassReport) => void = () => {}): void {
    this.#onReport = onReport;
    this.#restart();
  }

  /** Another plan starts afresh. An equal one goes on, or frequent reloads would keep a long round from ever ending. */
  configure(plan: PrefillPlan | undefined): void {
    if (plan?.digest === this.#plan?.digest) return;
    this.#plan = plan;
    this.#restart();
  }

  /** No further query is sent. One under way ends by its own deadline. */
  stop(): void {
    this.#onReport = undefined;
    this.#restart();
  }

  #restart(): void {
    this.#run?.stop.abort();
    const plan = this.#onReport && this.#plan;
    this.#run = plan && { plan, stop: new AbortController(), passes: new Map(), began: this.#parts.clock.now() };
    if (this.#run) void this.#repeat(this.#run);
  }

  async #repeat(run: Run): Promise<void> {
    const { clock, report } = this.#parts;
    const { plan, stop } = run;
    const pacer = new Pacer(this.#askerFor(plan), plan.rate, clock, stop.signal);
    while (!pacer.isStopped) {
      const due = pause(clock, plan.every, stop.signal);
      await this.#round(run, pacer, due).catch((error: unknown) => report({ event: 'fault', error }));
      await due;
    }
  }

  /** Goes over all places, and then over those that failed until none is left or the next round is `due`. */
  async #round(run: Run, pacer: Pacer, due: Promise<void>): Promise<void> {
    const { clock, lastResort } = this.#parts;
    const over = new AbortController();
    void due.then(() => over.abort());
    const round = new PrefillRound(run.plan, lastResort.within, pacer, (report) => {
      run.passes.set(`${report.source} ${report.service}`, report);
      this.#onReport?.(report);
    });
    run.round = round;
    await round.run();
    for (let wait = FIRST_RETRY_MS; round.failures > 0; wait = Math.min(2 * wait, LONGEST_RETRY_MS)) {
      await pause(clock, wait, over.signal);
      if (over.signal.aborted || pacer.isStopped) return;
      await round.retry();
    }
    run.completed = clock.now();
  }

  #askerFor({ every }: PrefillPlan): AskResolver {
    const { resolver, lastResort, clock } = this.#parts;
    return async (query) => {
      const kind = query.serviceBoundary === 'value' ? 'sample' : 'location';
      const { answer, rule } = await resolver.resolve(query, { prefill: { kind, freshUntil: clock.now() + every } });
      // Our own table answers in any outage, whatever its mappings say about caching.
      const kept = rule === 'table' ? { noCache: true, within: Infinity } : lastResort;
      return { ...gainOf(query, answer, kept), free: rule !== 'upstream' && rule !== 'failure' };
    };
  }
}
