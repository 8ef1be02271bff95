import { isError } from '../../lost/errors.js';
import type { Answer } from '../../lost/messages.js';
import { gives, isEvidence, summarize } from '../answer-summary.js';
import type { CacheContext } from '../context.js';
import { type QueryStamp, type SpatialEntry, serviceOf } from '../entry.js';
import type { Question } from '../question.js';
import type { CandidateArea } from './recent-answers.js';

/** Whether the answer says who serves the location, whoever asks. A civic notFound may come of a mistyped street. */
function isDecisive({ plain, location }: Question, answer: Answer): boolean {
  const says = 'warnings' in answer || (isError(answer, 'notFound') && location.kind !== 'civic');
  return plain && says && isEvidence(answer);
}

/** Compares areas with upstream's answers, whichever of the two comes first, and contradicts those that disagree. */
export class ContradictionDetector {
  readonly #context: CacheContext;

  constructor(context: CacheContext) {
    this.#context = context;
  }

  /**
   * Contradicts the scope's areas that hold the question's location and give another route than the answer.
   * The answer is `outdated` if such an area was asked for after it: only a new query can tell which is right.
   */
  checkAnswer(scope: string, question: Question, answer: Answer, stamp: QueryStamp): { outdated: boolean } {
    if (!isDecisive(question, answer)) return { outdated: false };
    const { state } = this.#context;
    const { location } = question;
    const conflicts = state.memory
      .near(scope, location)
      .filter((area) => this.#mayGiveHits(area) && !gives(answer, area.route) && area.boundary.holds(location));
    const older = conflicts.filter(({ fetched, sequence }) => fetched <= stamp.time && sequence <= stamp.sequence);
    for (const area of older) {
      this.#contradict(area.claim);
      this.#report(area, summarize(answer).route);
    }
    if (question.byArea) state.recentAnswers.add(scope, location, answer, stamp);
    return { outdated: older.length < conflicts.length };
  }

  /** Contradicts an area on its way in if upstream has disagreed with it meanwhile, and returns upstream's route. */
  checkArea(area: CandidateArea): string | undefined {
    const { contradictions, recentAnswers } = this.#context.state;
    const route = contradictions.bars(area.claim, area.fetched) ? undefined : recentAnswers.against(area);
    if (route !== undefined) this.#contradict(area.claim);
    return route;
  }

  /** The same for an area from another node. It may have given hits there, so the operator is told. */
  checkSharedArea(area: SpatialEntry): void {
    const upstream = this.checkArea(area);
    if (upstream !== undefined) this.#report(area, upstream);
  }

  /**
   * True of an area, of a boundary on trial, and of a boundary whose contradiction is half run out. Contradicting
   * the last again means that a boundary which is still wrong never gets to misroute again.
   */
  #mayGiveHits({ kind, claim }: SpatialEntry): boolean {
    const { state, clock, options } = this.#context;
    const now = clock.now();
    return (
      kind === 'area' ||
      state.trials.isRunning(claim, now) ||
      (state.contradictions.of(claim)?.until ?? Infinity) - now < options.maxTtl / 2
    );
  }

  #contradict(claim: string): void {
    const { state, clock, options, fleet } = this.#context;
    const at = clock.now();
    const contradiction = { claim, at, until: at + options.maxTtl };
    state.contradict(contradiction);
    fleet?.announce(contradiction);
  }

  /** Only a fresh area can have misrouted anyone. */
  #report(area: SpatialEntry, upstream: string): void {
    if (area.kind !== 'area' || area.freshUntil <= this.#context.clock.now()) return;
    this.#context.report({
      event: 'contradiction',
      service: serviceOf(area),
      source: area.source,
      cached: area.route,
      upstream: upstream || 'notFound',
      box: area.boundary.box,
    });
  }
}
