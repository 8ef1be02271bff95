import type { Region } from '../location/region/region.js';
import type { Answer } from '../lost/messages.js';
import { inSlices } from '../runtime/slices.js';
import {
  boundariesOf,
  gives,
  isEvidence,
  loggableKey,
  summarize,
  withBoundaries,
  withEach,
  withoutBoundaries,
} from './answer-summary.js';
import { UpstreamReferences } from './boundary-references.js';
import type { BoundaryCheck, Check, Fetched, TrialCheck } from './checks.js';
import type { CacheContext } from './context.js';
import { claimOf, type Entry, isSpatial, type Kind, type QueryStamp, spatialId } from './entry.js';
import type { EntryWriter } from './entry-writer.js';
import { type Grading, gradeOf, isLastResortOnly } from './grade.js';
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
  /** Of a boundary that the cache has looked at. */
  readonly boundaryKey?: string;
}

/** The boundary of a NO-CACHE answer that comes again and again is stored anew only this often. */
const RESTORE_MS = 60_000;

/** Takes in upstream's answers: compares each with what is cached, grades it, and says what should be checked. */
export class Ingest {
  readonly #context: CacheContext;
  readonly #writer: EntryWriter;
  readonly #detector: ContradictionDetector;
  readonly #references: UpstreamReferences;

  constructor(context: CacheContext, writer: EntryWriter, detector: ContradictionDetector) {
    this.#context = context;
    this.#writer = writer;
    this.#detector = detector;
    this.#references = new UpstreamReferences(context);
  }

  async store(question: Question, fetched: Fetched): Promise<StoreResult> {
    const { answer, tree, stamp, byReference } = fetched;
    const { cachedRoute } = stamp;
    if (cachedRoute !== undefined && isEvidence(answer))
      this.#context.report({
        event: 'compared',
        agreed: summarize(answer).route === cachedRoute || gives(answer, cachedRoute),
      });
    if (!this.#spansClockStep(stamp)) this.#writer.observe(question, fetched);
    let result: StoreResult;
    if (this.#isOutdated(question, fetched)) result = requeried(question, fetched);
    else {
      const known = this.#references.boundaryOf(question.scope, summarize(answer));
      const whole = known ? withBoundaries(answer, () => known.boundary) : answer;
      const ready = this.#needsIndex(question, whole) ? await this.#indexed(whole) : whole;
      result = this.#keep(question, { answer: ready, tree, stamp, byReference, boundaryUntil: known?.until });
    }
    this.#context.report({ event: 'graded', grade: result.grade, reason: result.reason });
    return result;
  }

  /** Upstream refused a shape and answered for its centre. That answer, stored already, also serves the same shape. */
  storeForShape(shape: Question, fetched: Fetched, { grade, answer, untrue }: StoreResult): void {
    if (!isEvidence(answer) || this.#spansClockStep(fetched.stamp)) return;
    this.#writer.observe(shape, fetched);
    this.#writer.end(shape, answer, fetched.stamp);
    if (grade !== 'none')
      this.#writer.add(grade === 'negative' ? grade : 'exact', shape, {
        ...fetched,
        answer: untrue ? withoutBoundaries(answer) : answer,
      });
  }

  /** Ends what the tree itself has said of the place. What another tree said may still be needed as stale. */
  disclaimed(question: Question, { answer, tree, stamp }: Fetched): void {
    const scopes = question.scopesOf(tree);
    for (const scope of scopes) this.#detector.checkAnswer(scope, question, answer, stamp);
    for (const one of [question, ...question.former])
      if (scopes.includes(this.#context.state.memory.get(one.key)?.scope ?? '')) this.#writer.end(one, answer, stamp);
  }

  async settleBoundary(
    { question, fetched, pending }: BoundaryCheck,
    reply: Answer | undefined,
  ): Promise<readonly Check[]> {
    if (reply?.type !== 'getServiceBoundaryResponse' && reply?.type !== 'getServiceListBoundaryResponse') return [];
    const { boundary } = reply;
    // A list's expiry comes only with its boundary, so that is fetched each time.
    const listExpiry = reply.type === 'getServiceListBoundaryResponse' && { expires: reply.expires };
    const whole = withBoundaries({ ...fetched.answer, ...listExpiry }, () => boundary);
    const answer = this.#needsIndex(question, whole) ? await this.#indexed(whole) : whole;
    if (!listExpiry) this.#references.remember(question.scope, summarize(fetched.answer), boundary, fetched.stamp);
    // If the entry is gone, a later answer may have ended it.
    return !pending || this.#context.state.memory.has(pending) ? this.#regrade(question, { ...fetched, answer }) : [];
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

  /** Holds the answer against what is cached, and says whether something cached may know better. */
  #isOutdated(question: Question, { answer, tree, stamp }: Fetched): boolean {
    // A later tree speaks of its own areas, and its answer is also the one that the first tree's areas stand for.
    const scopes = tree > 0 ? [...question.scopesOf(0), ...question.scopesOf(tree)] : question.scopesOf(0);
    let outdated = false;
    for (const scope of scopes)
      if (this.#detector.checkAnswer(scope, question, answer, stamp).outdated) outdated = true;
    if (isEvidence(answer)) {
      this.#writer.end(question, answer, stamp);
      for (const former of question.former) this.#writer.end(former, answer, stamp);
    }
    return outdated || this.#spansClockStep(stamp);
  }

  /** If the clock was set back since the query left, nobody can tell whether its answer is newer than what we hold. */
  #spansClockStep(stamp: QueryStamp): boolean {
    // Only a reading of the clock finds a step.
    this.#context.clock.now();
    return stamp.epoch !== this.#context.state.epoch;
  }

  #needsIndex(question: Question, answer: Answer): boolean {
    return this.#keepsBoundary(question, answer) && boundariesOf(answer).length > 0;
  }

  /** Indexes large boundaries in slices, so that grading them holds up no other query. */
  async #indexed(answer: Answer): Promise<Answer> {
    const { state, clock } = this.#context;
    for (const boundary of boundariesOf(answer)) await inSlices(clock, boundary.prepareKey());
    const shared = state.share(answer);
    for (const boundary of boundariesOf(shared)) await inSlices(clock, boundary.prepare());
    return shared;
  }

  #keepsBoundary(question: Question, answer: Answer): boolean {
    return summarize(answer).expires !== undefined || isLastResortOnly(question, answer, this.#context.options);
  }

  /** Grades an answer again now that more is known of it. */
  #regrade(question: Question, fetched: Fetched): readonly Check[] {
    if (this.#spansClockStep(fetched.stamp)) return [];
    this.#writer.end(question, fetched.answer, fetched.stamp);
    return this.#keep(question, fetched).checks;
  }

  #keep(question: Question, fetched: Fetched): StoreResult {
    const { state, clock, fleet, options } = this.#context;
    const { stamp, tree } = fetched;
    const { source, route, reference, boundary: given } = summarize(fetched.answer);
    const answer = fetched.byReference
      ? withEach(fetched.answer, (part) => (part.reference ? { ...part, reference: undefined } : part))
      : fetched.answer;
    const boundary = this.#keepsBoundary(question, answer) ? given : undefined;
    const claim = boundary ? claimOf(question.scope, boundary, route) : '';
    const wasArea = boundary && state.memory.get(spatialId('area', claim));
    const trial = wasArea?.tried ? 'passed' : state.trials.stateOf(claim, boundary, source, clock.now());
    const noCache = isLastResortOnly(question, answer, options);
    if (boundary?.sane && tree === 0) {
      const candidate = {
        scope: question.scope,
        answer,
        boundary,
        route,
        claim,
        fetched: stamp.time,
        sequence: stamp.sequence,
      };
      this.#detector.checkArea(candidate, noCache ? 'last-resort' : 'candidate');
    }
    const contradicted = state.contradictions.bars(claim, stamp.time);
    const { grade, reason } = gradeOf(question, fetched.answer, {
      asked: stamp.time,
      laterTree: tree > 0,
      contradicted,
      trial,
    });
    const untrue = tree > 0 || trial === 'failed' || state.contradictions.covers(claim, stamp.time);

    const add = (kind: Kind): Entry | undefined =>
      this.#writer.add(kind, question, { ...fetched, answer }, trial === 'passed');
    if (grade === 'doubtful' || (noCache && boundary && this.#isWorthKeeping(question, fetched, boundary, route)))
      add('last-resort');
    // An area that was only referred to gains nothing by being stored again.
    const unchanged = grade === 'area' && wasArea && wasArea.freshUntil >= (fetched.boundaryUntil ?? Infinity);
    const stored = grade === 'none' ? undefined : unchanged ? wasArea : add(grade);

    const checks: Check[] = this.#liftChecks(claim, question, route, stamp);
    if (stored?.kind === 'area' && isSpatial(stored) && !wasArea) {
      checks.push(...overlapChecks(state, stored, clock.now()));
      if (fleet) checks.push({ check: 'fleet', area: stored });
    } else if (reference && (noCache || (stored && reason === 'boundary-pending'))) {
      checks.push({ check: 'boundary', reference, question, fetched, pending: stored });
    } else if (stored && boundary && reason === 'awaiting-trial' && state.trials.begin(claim, clock.now())) {
      checks.push({ check: 'trial', locations: boundary.trialPoints(), claim, question, fetched });
    }
    return { grade, reason, answer, stored, untrue, boundaryKey: loggableKey(boundary), checks };
  }

  /** Of the boundary of a NO-CACHE answer. */
  #isWorthKeeping({ location, scopes }: Question, { tree, stamp }: Fetched, boundary: Region, route: string): boolean {
    const held = this.#context.state.memory.get(spatialId('last-resort', claimOf(scopes[tree], boundary, route)));
    return !(held && held.fetched > stamp.time - RESTORE_MS) && boundary.sane && boundary.holdsCentre(location);
  }

  /** A contradiction can be lifted only by a node that has a place for every route that upstream gave against it. */
  #liftChecks(claim: string, { scope, plain }: Question, route: string, stamp: QueryStamp): Check[] {
    const { state, clock } = this.#context;
    const standing = plain ? state.contradictions.standing(claim, clock.now()) : undefined;
    const places =
      standing && state.disputedPlaces.coversRoutesOf(standing) && state.disputedPlaces.takeDue(claim, clock.now());
    return places
      ? [{ check: 'lift', locations: places.map(({ location }) => location), places, claim, scope, route, stamp }]
      : [];
  }
}

function requeried({ location }: Question, { answer }: Fetched): StoreResult {
  return { grade: 'none', reason: 'outdated', answer, untrue: true, checks: [{ check: 'requery', location }] };
}
