import type { Answer } from '../../lost/messages.js';
import type { Clock } from '../../runtime/clock.js';
import { summarize } from '../answer-summary.js';
import { type Conflicts, conflictsWith, isDecisive } from '../disproof.js';
import { type QueryStamp, type SpatialEntry, serviceOf } from '../entry.js';
import type { CacheEvent } from '../events.js';
import type { Question } from '../question.js';
import type { CacheState } from '../state.js';
import type { Contradiction } from './contradictions.js';
import type { CandidateArea } from './recent-answers.js';

/** Holds areas against upstream's answers, whichever of the two comes first, and contradicts those that disagree. */
export class ContradictionDetector {
  readonly #maxTtl: number;
  readonly #clock: Clock;
  readonly #holdings: CacheState;
  readonly #report: (event: CacheEvent) => void;
  readonly #announce: (contradiction: Contradiction) => void;

  constructor(
    maxTtl: number,
    clock: Clock,
    holdings: CacheState,
    report: (event: CacheEvent) => void,
    announce: (contradiction: Contradiction) => void,
  ) {
    this.#maxTtl = maxTtl;
    this.#clock = clock;
    this.#holdings = holdings;
    this.#report = report;
    this.#announce = announce;
  }

  /** Contradicts the areas of the scope that the answer disproves. */
  checkAnswer(scope: string, question: Question, answer: Answer, departure: QueryStamp): Conflicts {
    const now = this.#clock.now();
    const disproof = conflictsWith(this.#holdings, scope, question, answer, departure, now, this.#maxTtl);
    for (const area of disproof.disproved) {
      this.#contradict(area.claim);
      this.#tell(area, summarize(answer).route);
    }
    if (question.byArea && isDecisive(question, answer))
      this.#holdings.recentAnswers.add(scope, question.location, answer, departure);
    return disproof;
  }

  /** Contradicts an area on its way in if upstream has disagreed with it meanwhile, and gives upstream's route. */
  checkArea(area: CandidateArea): string | undefined {
    const { contradictions, recentAnswers: witnesses } = this.#holdings;
    const route = contradictions.bars(area.claim, area.fetched) ? undefined : witnesses.against(area);
    if (route !== undefined) this.#contradict(area.claim);
    return route;
  }

  /** The same for an area from another node, where it may have given hits. */
  checkSharedArea(area: SpatialEntry): void {
    const upstream = this.checkArea(area);
    if (upstream !== undefined) this.#tell(area, upstream);
  }

  #contradict(claim: string): void {
    const at = this.#clock.now();
    const contradiction = { claim, at, until: at + this.#maxTtl };
    this.#holdings.contradict(contradiction);
    this.#announce(contradiction);
  }

  /** Only a fresh area can have misrouted anyone. */
  #tell(area: SpatialEntry, upstream: string): void {
    if (area.kind !== 'area' || area.freshUntil <= this.#clock.now()) return;
    const [{ source, route: cached, boundary }, service] = [area, serviceOf(area)];
    this.#report({
      event: 'contradiction',
      service,
      source,
      cached,
      upstream: upstream || 'notFound',
      box: boundary.box,
    });
  }
}
