/**
 * A boundary that we pass on is a promise to the next cache that every caller inside it gets this answer from us.
 * Upstream knows nothing of our table, so its boundaries are cut down to what is true, or left out.
 */
import { withEach, withoutBoundaries, withReferences } from '../cache/answer-summary.js';
import type { Cache } from '../cache/cache.js';
import type { Entry } from '../cache/entry.js';
import type { Question } from '../cache/question.js';
import { lineageOf } from '../coverage/table/ranking.js';
import type { CoverageTable } from '../coverage/table/table.js';
import type { Answer } from '../lost/messages.js';
import { prewrite } from '../lost/write/answer.js';
import type { Served } from './trace.js';

let tables = 0;

/** For one coverage table. */
export class PassedBoundaries {
  /** Entries note this and not the table, which they would keep in memory after a reload. */
  readonly #id = ++tables;
  readonly #name: string;
  readonly #table: CoverageTable;
  readonly #cache: Cache;
  #servicesWithRegions: ReadonlySet<string> | undefined;

  constructor(name: string, table: CoverageTable, cache: Cache) {
    this.#name = name;
    this.#table = table;
    this.#cache = cache;
  }

  /** The answer with only the boundaries and references that we can stand behind. */
  of({ answer, entry, untrue }: Served, question: Question, _now: number): Answer {
    if (untrue || (entry && this.#cache.isUntrue(entry, question))) return withoutBoundaries(answer);
    return this.#cut(answer, question).answer;
  }

  /** The usual hit: an area, for a client that wants a reference. It is worked out and written once for the entry. */
  referredTo(area: Entry, question: Question, now: number): Answer {
    if (area.referred?.table === this.#id && now < area.referred.until) return area.referred.answer;
    const cut = this.#cut(area.answer, question);
    const answer = withReferences(cut.answer, ({ key }) => ({ source: this.#name, key }));
    if (answer.type === 'findServiceResponse') answer.mappings.forEach(prewrite);
    area.referred = { table: this.#id, until: cut.until, answer };
    return answer;
  }

  /** `until` is when the result may change. */
  #cut(whole: Answer, question: Question): { answer: Answer; until: number } {
    if (!this.#hasRegions(question.service)) return { answer: whole, until: Infinity };
    // What upstream's reference stands for is not known, so it may hold another record's ground.
    return { answer: withEach(whole, (part) => ({ ...part, reference: undefined })), until: Infinity };
  }

  /** If not, the table gives the service to one tree everywhere. */
  #hasRegions(service: string): boolean {
    this.#servicesWithRegions ??= new Set(
      this.#table.records.flatMap(({ region, service = '' }) => (region ? service.toLowerCase() : [])),
    );
    const services = this.#servicesWithRegions;
    return services.size > 0 && lineageOf(service).some((ancestor) => services.has(ancestor));
  }
}
