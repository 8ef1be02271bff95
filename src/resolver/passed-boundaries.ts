/**
 * A boundary that we pass on is a promise to the next cache that every caller inside it gets this answer from us.
 * Upstream knows nothing of our table, so its boundaries are cut down to what is true, or left out.
 */
import { summarize, withEach, withoutBoundaries, withReferences } from '../cache/answer-summary.js';
import type { Cache } from '../cache/cache.js';
import type { Entry } from '../cache/entry.js';
import type { Question } from '../cache/question.js';
import type { CoverageTable } from '../coverage/table/table.js';
import type { Region } from '../location/region/region.js';
import type { Answer } from '../lost/messages.js';
import { prewrite } from '../lost/write/answer.js';
import type { Served } from './trace.js';

/** Dates on which the table changes within one mapping's life. With more, its boundary is left out. */
const MAX_DATES = 4;

let tables = 0;

/** For one coverage table. */
export class PassedBoundaries {
  /** Entries note this and not the table, which they would keep in memory after a reload. */
  readonly #id = ++tables;
  readonly #name: string;
  readonly #table: CoverageTable;
  readonly #cache: Cache;

  constructor(name: string, table: CoverageTable, cache: Cache) {
    this.#name = name;
    this.#table = table;
    this.#cache = cache;
  }

  /** The answer with only the boundaries and references that we can stand behind. */
  of({ answer, entry, untrue }: Served, question: Question, now: number): Answer {
    if (untrue || (entry && this.#cache.isUntrue(entry, question))) return withoutBoundaries(answer);
    return this.#cut(answer, question, now).answer;
  }

  /** The usual hit: an area, for a client that wants a reference. It is worked out and written once for the entry. */
  referredTo(area: Entry, question: Question, now: number): Answer {
    const { referred } = area;
    // A cut-down boundary is held by the table, which may have dropped it. Cutting brings it back.
    const isCurrent = referred?.table === this.#id && now < referred.until;
    if (isCurrent && (!referred.cutKey || this.#table.boundaryByKey(referred.cutKey, now))) return referred.answer;
    const cut = this.#cut(area.answer, question, now);
    const answer = withReferences(cut.answer, ({ key }) => ({ source: this.#name, key }));
    const { boundary } = summarize(cut.answer);
    const cutKey = boundary === area.boundary ? undefined : boundary?.key;
    if (answer.type === 'findServiceResponse') answer.mappings.forEach(prewrite);
    area.referred = { table: this.#id, until: cut.until, cutKey, answer };
    return answer;
  }

  /** `until` is when the result may change. */
  #cut(whole: Answer, question: Question, now: number): { answer: Answer; until: number } {
    // Without regions, the table gives the service to one tree everywhere.
    if (!this.#table.hasRegionsFor(question.service)) return { answer: whole, until: Infinity };
    const expires = summarize(whole).expires ?? now;
    let until = Infinity;
    const answer = withEach(whole, (part) => {
      const cut = part.boundary && this.#trueFor(part.boundary, question, now, expires);
      until = Math.min(until, cut?.until ?? until);
      // What upstream's reference stands for is not known, so it may hold another record's ground.
      return { ...part, boundary: cut?.boundary, reference: undefined };
    });
    return { answer, until };
  }

  /** The part of the boundary that stays with the tree from now until the mapping expires. */
  #trueFor(
    whole: Region,
    { service, trees }: Question,
    now: number,
    expires: number,
  ): { boundary?: Region; until: number } {
    const passable = (boundary: Region, time: number) =>
      this.#table.passableBoundary(boundary, service || undefined, trees[0].tree, time);
    const first = passable(whole, now);
    let last = first;
    for (let dates = 0; last.boundary && last.until < expires; dates++) {
      if (dates === MAX_DATES) return { until: first.until };
      last = passable(last.boundary, last.until);
    }
    return { boundary: last.boundary, until: last.pending ? now : first.until };
  }
}
