import type { Location } from '../../location/location.js';
import { isError } from '../../lost/errors.js';
import type { Answer } from '../../lost/messages.js';
import { gives, isEvidence, loggableKey, summarize } from '../answer-summary.js';
import type { CacheContext } from '../context.js';
import { type QueryStamp, type SpatialEntry, serviceOf } from '../entry.js';
import type { Question } from '../question.js';
import type { CandidateArea } from './recent-answers.js';

type Asked = Pick<Question, 'location' | 'plain' | 'byArea'>;

/** Whether the answer says who serves the location, whoever asks. A civic notFound may come of a mistyped street. */
function isDecisive({ plain, location }: Asked, answer: Answer): boolean {
  const says = 'warnings' in answer || (isError(answer, 'notFound') && location.kind !== 'civic');
  return plain && says && isEvidence(answer);
}

/**
 * What a contradicted boundary was. A `fresh` area has given hits, a `stale` one only in outages, a `candidate` was
 * about to become an area, and a `last-resort` was not.
 */
type Status = 'fresh' | 'stale' | 'candidate' | 'last-resort';

/** Compares boundaries with upstream's answers, whichever of the two comes first, and contradicts those that disagree. */
export class ContradictionDetector {
  readonly #context: CacheContext;

  constructor(context: CacheContext) {
    this.#context = context;
  }

  /**
   * Contradicts the scope's boundaries that hold the location and give another route than the answer.
   * The answer is `outdated` if such an area was asked for after it: only a new query can tell which is right.
   */
  checkAnswer(scope: string, asked: Asked, answer: Answer, stamp: QueryStamp): { outdated: boolean } {
    if (!isDecisive(asked, answer)) return { outdated: false };
    const { state, clock } = this.#context;
    const { location } = asked;
    const conflicts = state.memory
      .near(scope, location)
      .filter((entry) => !gives(answer, entry.route) && entry.boundary.holds(location))
      // An area goes before its twin among the last resorts, which then has nothing to add.
      .sort((a, b) => Number(b.kind === 'area') - Number(a.kind === 'area'));
    let outdated = false;
    for (const entry of conflicts) {
      const [status, { route }] = [this.#statusOf(entry), summarize(answer)];
      if (entry.fetched > stamp.time || entry.sequence > stamp.sequence) outdated ||= status !== 'last-resort';
      else if (status === 'last-resort' && this.#isKnown(entry.claim, route))
        state.disputedPlaces.add(entry.claim, location, route, clock.now());
      else this.#contradict(entry, status, location, route);
    }
    if (asked.byArea) state.recentAnswers.add(scope, location, answer, stamp);
    return { outdated };
  }

  /** Contradicts a boundary on its way in, if upstream has disagreed with it since it was asked for. */
  checkArea(area: CandidateArea, status: Status): void {
    const { contradictions, recentAnswers } = this.#context.state;
    const later = contradictions.bars(area.claim, area.fetched) ? undefined : recentAnswers.against(area);
    if (later) this.#contradict(area, status, later.location, later.route);
  }

  /** The same for an entry from another node, where it may have given hits. */
  checkSharedArea(entry: SpatialEntry): void {
    this.checkArea(entry, this.#statusOf(entry));
  }

  /**
   * A last resort counts as a candidate while it is on trial, and when its contradiction is half run out.
   * Contradicting it again then means that a boundary which is still wrong never gets to misroute again.
   */
  #statusOf({ kind, claim, freshUntil }: SpatialEntry): Status {
    const { state, clock, options } = this.#context;
    const now = clock.now();
    if (kind === 'area') return now < freshUntil ? 'fresh' : 'stale';
    const earlier = state.contradictions.of(claim);
    const runningOut = earlier !== undefined && !earlier.minor && earlier.until - now < options.maxTtl / 2;
    return runningOut || state.trials.isRunning(claim, now) ? 'candidate' : 'last-resort';
  }

  /** Whether the claim's contradiction has long to run, and another answer with this route would add nothing to it. */
  #isKnown(claim: string, route: string): boolean {
    const { state, clock, options } = this.#context;
    const standing = state.contradictions.standing(claim, clock.now() + options.maxTtl / 2);
    return standing !== undefined && (standing.routes?.includes(route) ?? true);
  }

  #contradict(entry: CandidateArea, status: Status, location: Location, upstream: string): void {
    const { state, clock, options, fleet, report } = this.#context;
    const { claim, scope, route, boundary } = entry;
    const { source, sourceId } = summarize(entry.answer);
    const now = clock.now();
    const earlier = state.contradictions.of(claim);
    if (!state.contradictions.standing(claim, now)) state.disputedPlaces.forget(claim);
    state.disputedPlaces.add(claim, location, upstream, now);

    // It must count as later than a lifting, even one by a node whose clock is ahead.
    const at = earlier?.lifted ? Math.max(now, earlier.until) : now;
    const wasOnProbation = state.contradictions.isOnProbation(source, now);
    const contradiction = {
      claim,
      at,
      until: at + options.maxTtl,
      area: {
        scope,
        source,
        sourceId,
        route,
        box: boundary.addresses.length > 0 ? undefined : boundary.box,
      },
      routes: [upstream],
      probation: status === 'fresh' && upstream !== '' && options.audit > 0,
      minor: status === 'last-resort',
    };
    state.contradict(contradiction);
    fleet?.announce(state.contradictions.of(claim) ?? contradiction);
    report({
      event: 'contradiction',
      fresh: status === 'fresh',
      service: serviceOf(entry),
      source,
      sourceId,
      boundary: loggableKey(boundary),
      cached: route,
      upstream: upstream || 'notFound',
      box: boundary.box,
    });
    if (!wasOnProbation && state.contradictions.isOnProbation(source, now)) report({ event: 'probation', source });
  }
}
