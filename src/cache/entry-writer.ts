import type { Answer } from '../lost/messages.js';
import { revalidateAfter } from '../lost/planned-changes.js';
import type { Admission } from './admission.js';
import { summarize } from './answer-summary.js';
import type { Fetched } from './checks.js';
import type { CacheContext } from './context.js';
import { type Entry, endedId, type Kind, type QueryStamp, type StoredEntry } from './entry.js';
import { forOthers } from './for-others.js';
import { observationOf } from './observations/observe.js';
import type { PrefillMarks } from './prefill-marks.js';
import type { Question } from './question.js';

/** RFC 6197 lets a list's boundary come without an expiry. */
const UNDATED_LIST_MS = 3600_000;
/** A cell's observation goes to Redis once in this time, unless it changes. */
const RESHARE_MS = 10 * 60_000;

/** Makes entries and observations of upstream's answers, and puts them into memory and Redis. */
export class EntryWriter {
  readonly #context: CacheContext;
  readonly #admission: Admission;
  readonly #marks: PrefillMarks;

  constructor(context: CacheContext, admission: Admission, marks: PrefillMarks) {
    this.#context = context;
    this.#admission = admission;
    this.#marks = marks;
  }

  add(kind: Kind, question: Question, fetched: Fetched, tried = false): Entry | undefined {
    const { answer, tree, stamp, boundaryUntil = Infinity } = fetched;
    const keepUntil = question.validation ? this.#endOfVerdict(answer) : undefined;
    const byQuestion = kind !== 'area' && kind !== 'last-resort';
    const entry = this.#store({
      kind,
      scope: question.scopes[tree],
      question: byQuestion ? question.key : undefined,
      cell: byQuestion ? question.cell : undefined,
      answer: forOthers(answer, question),
      fetched: stamp.time,
      freshUntil: Math.min(this.#expiryOf(answer), boundaryUntil, keepUntil ?? Infinity),
      sequence: stamp.sequence,
      tried,
      personal: question.validation,
      keepUntil,
    });
    if (entry) this.#marks.pinIfMarked(question, entry);
    return entry;
  }

  observe(question: Question, fetched: Fetched): void {
    const { state, options, fleet } = this.#context;
    const offered = observationOf(question, fetched, options);
    if (!offered) return;
    const { sequence } = fetched.stamp;
    const before = state.observations.get(offered.observed.scope, offered.cell);
    const observation = this.#admission.admitObservation(offered, sequence, 'upstream');
    if (!observation) return;
    this.#marks.pinIfMarked(question, observation);
    const repeats =
      before?.observed.route === observation.observed.route &&
      before.freshUntil > observation.time &&
      Math.floor(before.time / RESHARE_MS) === Math.floor(observation.time / RESHARE_MS);
    if (options.lastResort.within > 0 && !repeats) fleet?.shareObservation({ observation, sequence });
  }

  /**
   * Ends the question's entry, unless that is from a later query. If `answer` is an error, which a server may give for
   * a while by mistake, the entry stays as a last resort.
   */
  end(question: Question, answer: Answer, stamp: QueryStamp): void {
    const { state, fleet, clock } = this.#context;
    if (!fleet && !state.memory.hasQuestions) return;
    const { key } = question;
    const older = state.memory.get(key);
    if (older && older.fetched > stamp.time) return;
    state.memory.remove(older);
    fleet?.end(key);
    const ended = state.memory.get(endedId(key));
    if (answer.type === 'errors') {
      if (older && older.kind !== 'negative')
        this.#store({ ...older, ended: true, freshUntil: Math.min(older.freshUntil, clock.now()) });
    } else if (ended) {
      state.memory.remove(ended);
      fleet?.end(ended.id);
    }
  }

  #store(stored: StoredEntry): Entry | undefined {
    const entry = this.#admission.admit(stored, 'upstream');
    if (entry) this.#context.fleet?.share(entry);
    return entry;
  }

  /** An address that is invalid today may be in the data tomorrow, so that verdict is kept no longer than a notFound. */
  #endOfVerdict(answer: Answer): number | undefined {
    const { clock, options } = this.#context;
    if (answer.type !== 'findServiceResponse' || !answer.validation) return undefined;
    const { validation } = answer;
    return Math.min(
      revalidateAfter(validation),
      validation.invalid?.length ? clock.now() + options.negativeTtl : Infinity,
    );
  }

  /** Admission cuts it down to `maxTtl`, which is how long the boundary of a NO-CACHE answer counts as fresh. */
  #expiryOf(answer: Answer): number {
    const { clock, options } = this.#context;
    if (answer.type === 'errors') return clock.now() + options.negativeTtl;
    if (answer.type === 'listServicesByLocationResponse' && answer.expires === undefined)
      return clock.now() + UNDATED_LIST_MS;
    return summarize(answer).expires ?? Infinity;
  }
}
