import type { Answer } from '../lost/messages.js';
import { inSlices } from '../runtime/slices.js';
import type { Admission } from './admission.js';
import { boundariesOf, gives, isEvidence, summarize, withBoundaries } from './answer-summary.js';
import { UpstreamReferences } from './boundary-references.js';
import type { BoundaryCheck, Check, Fetched, TrialCheck } from './checks.js';
import type { CacheContext } from './context.js';
import { claimOf, type Entry, isSpatial, type Kind, type QueryStamp, spatialId } from './entry.js';
import { forOthers } from './for-others.js';
import { type Grading, gradeOf } from './grade.js';
import { observationOf } from './observations/observe.js';
import type { Question } from './question.js';
import type { ContradictionDetector } from './verify/contradiction-detector.js';
import { overlapChecks } from './verify/overlaps.js';
import { verdictOf } from './verify/trials.js';

export interface StoreResult extends Grading {
  /** The answer with its boundary filled in, where we had the one that it refers to. */
  readonly answer: Answer;
  readonly stored?: Entry;
  readonly checks: readonly Check[];
  /** Its boundary is known to claim ground that has another route, so no client is to get it. */
  readonly untrue: boolean;
}

/** RFC 6197 lets a list's boundary come without an expiry. */
const UNDATED_LIST_MS = 3600_000;

/** Takes in upstream's answers: grades each, stores it, and says what should be checked. */
export class Ingest {
  readonly #context: CacheContext;
  readonly #admission: Admission;
  readonly #detector: ContradictionDetector;
  readonly #references: UpstreamReferences;

  constructor(context: CacheContext, admission: Admission, detector: ContradictionDetector) {
    this.#context = context;
    this.#admission = admission;
    this.#detector = detector;
    this.#references = new UpstreamReferences(context);
  }

  async store(question: Question, fetched: Fetched): Promise<StoreResult> {
    this.#observe(question, fetched);
    const result = this.#isOutdated(question, fetched)
      ? requeried(question, fetched)
      : this.#keep(question, { ...fetched, answer: await this.#withKnownBoundary(question, fetched.answer) });
    this.#context.report({ event: 'graded', grade: result.grade, reason: result.reason });
    return result;
  }

  /** Ends what the tree itself has said of the place. What another tree said may still be needed as stale. */
  disclaimed(question: Question, { answer, tree, stamp }: Fetched): void {
    const scope = question.scopes[tree];
    this.#detector.checkAnswer(scope, question, answer, stamp);
    if (this.#context.state.memory.forQuestion(question.key)?.scope === scope) this.#end(question, stamp);
  }

  async settleBoundary(
    { question, fetched, pending }: BoundaryCheck,
    reply: Answer | undefined,
  ): Promise<readonly Check[]> {
    if (reply?.type !== 'getServiceBoundaryResponse' && reply?.type !== 'getServiceListBoundaryResponse') return [];
    const { boundary } = reply;
    // A list's expiry comes only with its boundary, so that is fetched each time.
    const listExpiry = reply.type === 'getServiceListBoundaryResponse' && { expires: reply.expires };
    const answer = await this.#indexed(withBoundaries({ ...fetched.answer, ...listExpiry }, () => boundary));
    if (!listExpiry) this.#references.remember(question.scope, summarize(fetched.answer), boundary, fetched.stamp);
    // If the entry is gone, a later answer may have ended it.
    return this.#context.state.memory.has(pending) ? this.#regrade(question, { ...fetched, answer }) : [];
  }

  settleTrial({ locations, claim, question, fetched }: TrialCheck, answers: readonly Answer[]): readonly Check[] {
    const { state, clock, report } = this.#context;
    const { source, route } = summarize(fetched.answer);
    const verdict = verdictOf(answers, locations.length, route);
    report({ event: 'trial', source, verdict });
    // A trial that was dropped for want of room has cost upstream nothing, so the next miss may begin it again.
    if (verdict !== 'open' || answers.length === 0) state.trials.end(claim);
    if (verdict === 'failed') state.trials.fail(source, clock.now());
    if (verdict !== 'passed') return [];
    state.trials.pass(claim);
    return state.contradictions.bars(claim, fetched.stamp.time) ? [] : this.#regrade(question, fetched);
  }

  /** Notes what the answer says about the caller's cell, and about the route that the cache would have given. */
  #observe(question: Question, fetched: Fetched): void {
    const { options, report } = this.#context;
    const { answer, stamp } = fetched;
    const { cachedRoute } = stamp;
    if (cachedRoute !== undefined && isEvidence(answer))
      report({ event: 'compared', agreed: summarize(answer).route === cachedRoute || gives(answer, cachedRoute) });
    const observation = observationOf(question, fetched, options);
    if (observation && !this.#spansClockStep(stamp)) this.#admission.admitObservation(observation, stamp.sequence);
  }

  /** Holds the answer against what is cached, and says whether something cached may know better. */
  #isOutdated(question: Question, fetched: Fetched): boolean {
    const { answer, tree, stamp } = fetched;
    // A later tree speaks of its own areas, and its answer is also the one that the first tree's areas stand for.
    const scopes = tree === 0 ? [question.scope] : [question.scope, question.scopes[tree]];
    const results = scopes.map((scope) => this.#detector.checkAnswer(scope, question, answer, stamp));
    if (isEvidence(answer)) this.#end(question, stamp);
    return results.some(({ outdated }) => outdated) || this.#spansClockStep(stamp);
  }

  /** If the clock was set back since the query left, nobody can tell whether its answer is newer than what we hold. */
  #spansClockStep(stamp: QueryStamp): boolean {
    // Only a reading of the clock finds a step.
    this.#context.clock.now();
    return stamp.epoch !== this.#context.state.epoch;
  }

  /** Ends the question's entry, unless that is from a later query. */
  #end(question: Question, stamp: QueryStamp): void {
    const { state, fleet } = this.#context;
    const older = state.memory.forQuestion(question.key);
    if (older && older.fetched > stamp.time) return;
    state.memory.remove(older);
    fleet?.end(question);
  }

  #withKnownBoundary(question: Question, answer: Answer): Promise<Answer> {
    const known = this.#references.boundaryOf(question.scope, summarize(answer));
    return this.#indexed(withBoundaries(answer, () => known));
  }

  /** Indexes large boundaries in slices, so that grading them holds up no other query. */
  async #indexed(answer: Answer): Promise<Answer> {
    if (summarize(answer).expires === undefined) return answer;
    const shared = this.#context.state.share(answer);
    for (const boundary of boundariesOf(shared)) await inSlices(this.#context.clock, boundary.prepare());
    return shared;
  }

  /** Grades an answer again now that more is known of it. */
  #regrade(question: Question, fetched: Fetched): readonly Check[] {
    if (this.#spansClockStep(fetched.stamp)) return [];
    this.#end(question, fetched.stamp);
    return this.#keep(question, fetched).checks;
  }

  #keep(question: Question, fetched: Fetched): StoreResult {
    const { state, clock, fleet } = this.#context;
    const { answer, stamp, tree } = fetched;
    const { source, route, reference, expires, ...summary } = summarize(answer);
    const boundary = expires === undefined ? undefined : summary.boundary;
    const claim = boundary ? claimOf(question.scope, boundary, route) : '';
    const wasArea = state.memory.spatial(spatialId('area', claim));
    const trial = wasArea?.tried ? 'passed' : state.trials.stateOf(claim, boundary, source, clock.now());
    if (boundary?.sane && tree === 0) {
      const { time, sequence } = stamp;
      this.#detector.checkArea(
        { scope: question.scope, answer, boundary, route, claim, fetched: time, sequence },
        'candidate',
      );
    }
    const contradicted = state.contradictions.bars(claim, stamp.time);
    const { grade, reason } = gradeOf(question, answer, { laterTree: tree > 0, contradicted, trial });
    const untrue = tree > 0 || trial === 'failed' || state.contradictions.covers(claim, stamp.time);
    if (grade === 'none') return { grade, reason, answer, untrue, checks: [] };

    if (grade === 'doubtful') this.#add('last-resort', question, fetched, trial === 'passed');
    const stored = this.#add(grade, question, fetched, trial === 'passed');
    const checks: Check[] = [];
    if (stored?.kind === 'area' && isSpatial(stored) && !wasArea) {
      checks.push(...overlapChecks(state, stored, clock.now()));
      if (fleet) checks.push({ check: 'fleet', area: stored });
    } else if (stored && reference && reason === 'boundary-pending') {
      checks.push({ check: 'boundary', reference, question, fetched, pending: stored });
    } else if (stored && boundary && reason === 'awaiting-trial' && state.trials.begin(claim, clock.now())) {
      checks.push({ check: 'trial', locations: boundary.trialPoints(), claim, question, fetched });
    }
    const places =
      state.contradictions.standing(claim, clock.now()) && state.disputedPlaces.takeDue(claim, clock.now());
    if (places) {
      const locations = places.map(({ location }) => location);
      checks.push({ check: 'lift', locations, places, claim, scope: question.scope, route, stamp });
    }
    return { grade, reason, answer, stored, untrue, checks };
  }

  #add(kind: Kind, question: Question, { answer, tree, stamp }: Fetched, tried: boolean): Entry | undefined {
    const { clock, options, fleet } = this.#context;
    const undated = answer.type === 'listServicesByLocationResponse' && answer.expires === undefined;
    const expires = undated ? clock.now() + UNDATED_LIST_MS : summarize(answer).expires;
    const stored = {
      kind,
      scope: question.scopes[tree],
      question: kind === 'area' || kind === 'last-resort' ? undefined : question.key,
      answer: forOthers(answer, question),
      fetched: stamp.time,
      freshUntil: expires ?? clock.now() + options.negativeTtl,
      sequence: stamp.sequence,
      tried,
      personal: question.validation,
    };
    const entry = this.#admission.admit(stored, 'upstream');
    if (entry) fleet?.share(entry);
    return entry;
  }
}

function requeried({ location }: Question, { answer }: Fetched): StoreResult {
  return { grade: 'none', reason: 'outdated', answer, untrue: true, checks: [{ check: 'requery', location }] };
}
