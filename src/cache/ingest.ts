import { LRUCache } from 'lru-cache';
import type { Location } from '../location/location.js';
import type { Region } from '../location/region/region.js';
import { withoutCallIds } from '../lost/call-ids.js';
import { isFailure } from '../lost/errors.js';
import type { Answer, BoundaryReference } from '../lost/messages.js';
import type { Clock } from '../runtime/clock.js';
import { digest } from '../runtime/digest.js';
import { inSlices } from '../runtime/slices.js';
import type { Admission } from './admission.js';
import { type AnswerSummary, boundariesOf, gives, isEvidence, summarize, withBoundaries } from './answer-summary.js';
import type { CacheContext } from './context.js';
import {
  claimOf,
  type Entry,
  entryOf,
  isSpatial,
  type Kind,
  type QueryStamp,
  type StoredEntry,
  spatialId,
} from './entry.js';
import type { CacheEvent } from './events.js';
import type { Fleet } from './fleet/fleet.js';
import { type Grading, gradeOf } from './grade.js';
import { type CacheOptions, SHARES } from './options.js';
import type { Question } from './question.js';
import type { CacheState } from './state.js';
import type { ContradictionDetector } from './verify/contradiction-detector.js';
import { disputedPlaces } from './verify/overlaps.js';

export interface Fetched {
  readonly answer: Answer;
  /** Which of the question's trees answered. */
  readonly tree: number;
  readonly stamp: QueryStamp;
}

/** Something that the cache wants asked of the question's first tree. */
export type Want =
  | { readonly want: 'overlap'; readonly location: Location }
  /** What it will want once it has heard from the fleet. */
  | { readonly want: 'later'; readonly wants: Promise<readonly Want[]> }
  | {
      readonly want: 'boundary';
      readonly reference: BoundaryReference;
      settle(found: { readonly boundary: Region; readonly expires?: string }): Promise<readonly Want[]>;
    }
  | {
      readonly want: 'trial';
      readonly points: readonly Location[];
      settle(answers: readonly Answer[]): readonly Want[];
    };

export interface StoreResult extends Grading {
  /** The answer with its boundary filled in, where we had the one that it refers to. */
  readonly answer: Answer;
  readonly stored?: Entry;
  readonly wants: readonly Want[];
}

const REFERENCE_BYTES = 300;
/** RFC 6197 lets a list's boundary come without an expiry. */
const UNDATED_LIST_MS = 3600_000;

/** Takes in upstream's answers: what is kept of them, and what should be checked. */
export class Ingest {
  readonly fleet: Fleet | undefined;
  readonly #admission: Admission;
  readonly #detector: ContradictionDetector;
  readonly #options: CacheOptions;
  readonly #clock: Clock;
  readonly #state: CacheState;
  readonly #report: (event: CacheEvent) => void;
  /** Our keys for upstream's references. A changed boundary gets a new reference (RFC 5222 §5.6). */
  readonly #references: LRUCache<string, { readonly key: string; readonly stamp: QueryStamp }>;

  constructor(
    { options, clock, state, report, fleet }: CacheContext,
    admission: Admission,
    detector: ContradictionDetector,
  ) {
    this.fleet = fleet;
    this.#admission = admission;
    this.#options = options;
    this.#clock = clock;
    this.#state = state;
    this.#report = report;
    this.#detector = detector;
    const maxSize = Math.ceil(options.maxMemory * SHARES.references);
    this.#references = new LRUCache({ maxSize, sizeCalculation: () => REFERENCE_BYTES });
  }

  async store(question: Question, fetched: Fetched): Promise<StoreResult> {
    const { scope, scopes } = question;
    // A later tree speaks of its own areas, and its answer is also the one that the first tree's areas stand for.
    const heard = [...new Set([scope, scopes[fetched.tree]])].map((one) =>
      this.#detector.checkAnswer(one, question, fetched.answer, fetched.stamp),
    );
    if (isEvidence(fetched.answer)) this.#end(question, fetched.stamp);
    if (heard.some(({ outdated }) => outdated) || this.#spansClockStep(fetched)) {
      this.#report({ event: 'graded', grade: 'none', reason: 'outdated' });
      return {
        grade: 'none',
        reason: 'outdated',
        answer: fetched.answer,
        wants: [{ want: 'overlap', location: question.location }],
      };
    }
    const known = this.#referred(question, summarize(fetched.answer));
    const answer = await this.#prepared(withBoundaries(fetched.answer, () => known));
    const stored = this.#keep(question, { ...fetched, answer });
    this.#report({ event: 'graded', grade: stored.grade, reason: stored.reason });
    return stored;
  }

  /** Ends what the tree itself has said of the place. What another tree said may still be needed as stale. */
  disclaimed(question: Question, { answer, tree, stamp }: Fetched): void {
    const scope = question.scopes[tree];
    this.#detector.checkAnswer(scope, question, answer, stamp);
    if (this.#state.memory.forQuestion(question.key)?.scope === scope) this.#end(question, stamp);
  }

  /** Takes in an entry that another node has learned. */
  adopt(stored: StoredEntry): readonly Want[] {
    const held = this.#state.memory.spatial(entryOf(stored).id);
    const entry = this.#admission.admit(stored, 'fleet');
    return entry?.kind === 'area' && !held ? this.#overlapsOf(entry) : [];
  }

  #checkAgainst(area: Entry, rivals: readonly StoredEntry[]): Want[] {
    for (const rival of rivals) this.adopt(rival);
    return rivals.length > 0 && this.#state.memory.has(area) ? this.#overlapsOf(area) : [];
  }

  #overlapsOf(area: Entry): Want[] {
    const places = isSpatial(area) ? disputedPlaces(this.#state, area, this.#clock.now()) : [];
    return places.map((location) => ({ want: 'overlap', location }));
  }

  /** Then nobody can tell whether the answer is older or newer than what we hold. */
  #spansClockStep({ stamp }: Fetched): boolean {
    // Only a reading of the clock finds a step.
    this.#clock.now();
    return stamp.epoch !== this.#state.epoch;
  }

  /** Ends the question's entry, unless that is from a later query. */
  #end(question: Question, stamp: QueryStamp): void {
    const older = this.#state.memory.forQuestion(question.key);
    if (older && older.fetched > stamp.time) return;
    this.#state.memory.remove(older);
    this.fleet?.end(question);
  }

  /** Indexes large boundaries in slices, so that grading them holds up no other query. */
  async #prepared(answer: Answer): Promise<Answer> {
    if (summarize(answer).expires === undefined) return answer;
    const shared = this.#state.share(answer);
    for (const boundary of boundariesOf(shared)) await inSlices(this.#clock, boundary.prepare());
    return shared;
  }

  #keep(question: Question, fetched: Fetched): StoreResult {
    const { answer, stamp } = fetched;
    const { memory, trials, contradictions } = this.#state;
    const summary = summarize(answer);
    const boundary = summary.expires === undefined ? undefined : summary.boundary;
    const claim = boundary ? claimOf(question.scope, boundary, summary.route) : '';
    const now = this.#clock.now();
    const wasArea = memory.spatial(spatialId('area', claim));
    const trial = wasArea?.tried
      ? 'passed'
      : boundary
        ? trials.stateOf(claim, boundary, summary.source, now)
        : 'needless';
    const { time, sequence } = stamp;
    if (boundary?.sane && fetched.tree === 0)
      this.#detector.checkArea({
        scope: question.scope,
        boundary,
        route: summary.route,
        claim,
        fetched: time,
        sequence,
      });
    const contradicted = contradictions.bars(claim, stamp.time);
    const grading = gradeOf(question, answer, { laterTree: fetched.tree > 0, contradicted, trial });
    if (grading.grade === 'none') return { ...grading, answer, wants: [] };

    const store = (kind: Kind, key?: string): Entry | undefined => {
      const entry = this.#admission.admit(
        {
          kind,
          scope: question.scopes[fetched.tree],
          question: key,
          answer: forOthers(answer, question),
          fetched: stamp.time,
          freshUntil: isUndated(answer) ? now + UNDATED_LIST_MS : (summary.expires ?? now + this.#options.negativeTtl),
          sequence: stamp.sequence,
          tried: trial === 'passed',
          personal: question.validation,
        },
        'upstream',
      );
      if (entry) this.fleet?.share(entry);
      return entry;
    };
    if (grading.grade === 'doubtful') store('last-resort');
    const stored = grading.grade === 'area' ? store('area') : store(grading.grade, question.key);
    const wants: Want[] = [];
    if (stored?.kind === 'area' && !wasArea) {
      wants.push(...this.#overlapsOf(stored));
      const rivals = isSpatial(stored) && this.fleet?.rivalsOf(stored);
      if (rivals) wants.push({ want: 'later', wants: rivals.then((entries) => this.#checkAgainst(stored, entries)) });
    } else if (stored && summary.reference && grading.reason === 'boundary-pending') {
      wants.push(this.#wantBoundary(question, fetched, summary.reference, stored));
    } else if (stored && boundary && grading.reason === 'awaiting-trial' && !trials.isRunning(claim, now)) {
      wants.push(this.#wantTrial(question, fetched, boundary, claim));
    }
    return { ...grading, answer, stored, wants };
  }

  /** Grades an answer again now that more is known of it. */
  #regrade(question: Question, fetched: Fetched): readonly Want[] {
    if (this.#spansClockStep(fetched)) return [];
    this.#end(question, fetched.stamp);
    return this.#keep(question, fetched).wants;
  }

  #wantBoundary(question: Question, fetched: Fetched, reference: BoundaryReference, pending: Entry): Want {
    const settle = async ({ boundary, expires }: { boundary: Region; expires?: string }): Promise<readonly Want[]> => {
      const isList = fetched.answer.type === 'listServicesByLocationResponse';
      const answer = await this.#prepared(
        withBoundaries({ ...fetched.answer, ...(isList && { expires }) }, () => boundary),
      );
      const name = referenceName(question, reference, pending.route);
      // A list's expiry comes only with its boundary, so that is fetched each time.
      if (!isList) this.#references.set(name, { key: boundary.key, stamp: fetched.stamp });
      // If the entry is gone, a later answer may have ended it.
      return this.#state.memory.has(pending) ? this.#regrade(question, { ...fetched, answer }) : [];
    };
    return { want: 'boundary', reference, settle };
  }

  #referred(question: Question, { reference, route }: AnswerSummary): Region | undefined {
    const known = reference && this.#references.get(referenceName(question, reference, route));
    if (!known || known.stamp.sequence < this.#state.flushes.sequence) return undefined;
    const young = this.#clock.now() < known.stamp.time + this.#options.maxTtl;
    return young ? this.#state.memory.boundary(known.key) : undefined;
  }

  #wantTrial(question: Question, fetched: Fetched, boundary: Region, claim: string): Want {
    const { trials } = this.#state;
    const { source, route } = summarize(fetched.answer);
    const points = boundary.trialPoints();
    trials.begin(claim, this.#clock.now());
    const settle = (answers: readonly Answer[]): readonly Want[] => {
      const heard = answers.filter((answer) => !isFailure(answer));
      const agreed = heard.every((answer) => isEvidence(answer) && gives(answer, route));
      const verdict = !agreed ? 'failed' : points.length > 0 && heard.length === points.length ? 'passed' : 'open';
      this.#report({ event: 'trial', source, verdict });
      // One that was dropped for want of room has cost upstream nothing, so the next miss may begin it.
      if (verdict !== 'open' || answers.length === 0) trials.end(claim);
      if (verdict === 'failed') trials.fail(source, this.#clock.now());
      if (verdict !== 'passed') return [];
      trials.pass(claim);
      return this.#state.contradictions.bars(claim, fetched.stamp.time) ? [] : this.#regrade(question, fetched);
    };
    return { want: 'trial', points, settle };
  }
}

function isUndated(answer: Answer): boolean {
  return answer.type === 'listServicesByLocationResponse' && answer.expires === undefined;
}

function referenceName(question: Question, { source, key }: BoundaryReference, route: string): string {
  return digest(`${question.scope}\n${source}\n${key}\n${route}`);
}

/** Leaves out what belongs to the one caller who asked. A server's words about an answer may repeat the location. */
function forOthers(answer: Answer, question: Question): Answer {
  const extensions = withoutCallIds(answer.extensions);
  if (answer.type !== 'findServiceResponse' && answer.type !== 'listServicesByLocationResponse')
    return { ...answer, extensions };
  const warnings = answer.warnings
    .map(({ source, exceptions }) => ({ source, exceptions: exceptions.map(({ kind }) => ({ kind })) }))
    .filter(({ exceptions }) => exceptions.length > 0);
  const common = { extensions, warnings, locationUsed: undefined };
  if (answer.type === 'listServicesByLocationResponse') return { ...answer, ...common };
  const mappings = answer.mappings.map((mapping) => (mapping.message ? { ...mapping, message: undefined } : mapping));
  return { ...answer, ...common, mappings, validation: question.validation ? answer.validation : undefined };
}
