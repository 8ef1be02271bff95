import type { CacheOptions } from '../cache/options.js';
import { isEmergency } from '../cache/question.js';
import { defaultAnswer, mappingAnswer, plannedAnswer } from '../coverage/answers/mappings.js';
import { type CoverageRecord, isInForce } from '../coverage/records/record.js';
import { searchAnswer, searchOf } from '../coverage/search/answer.js';
import type { CoverageTable } from '../coverage/table/table.js';
import { isValidator } from '../lost/call-ids.js';
import { formatDate } from '../lost/dates.js';
import { errorAnswer, isDisclaimer, isFailure, LostError } from '../lost/errors.js';
import type { FindService, ListServices, LocatedQuery } from '../lost/messages.js';
import { asOfIn } from '../lost/planned-changes.js';
import type { Served } from './trace.js';

export interface Tables {
  readonly coverage: CoverageTable;
  readonly fallback: CoverageTable;
  /** Whether a record that has ended may route a call that nothing else can, since its peer cannot be reached. */
  readonly isLastResort?: (record: CoverageRecord, now: number) => boolean;
}

/** The answers that come from our own tables. */
export class LocalAnswers {
  readonly coverage: CoverageTable;
  readonly #fallback: CoverageTable;
  readonly #isLastResort: Tables['isLastResort'];
  readonly #name: string;

  readonly #options: Pick<CacheOptions, 'areaServices'>;

  constructor(name: string, { coverage, fallback, isLastResort }: Tables, options: Pick<CacheOptions, 'areaServices'>) {
    this.#options = options;
    this.#name = name;
    this.coverage = coverage;
    this.#fallback = fallback;
    this.#isLastResort = isLastResort;
  }

  get tables(): Tables {
    return { coverage: this.coverage, fallback: this.#fallback, isLastResort: this.#isLastResort };
  }

  /** The records that match, the winner first; if there are none, the last resorts. */
  match(query: LocatedQuery, now: number): CoverageRecord[] {
    const records = this.coverage.match(query.service, query.location, now);
    return records.length > 0 ? records : this.#lastResorts(query, now);
  }

  services({ service }: ListServices, now: number): Served {
    const services = this.coverage.listServices(service, now);
    return { rule: 'table', answer: { type: 'listServicesResponse', services, warnings: [], path: [] } };
  }

  /** RFC 6451. Undefined for a query that goes to the winning record as usual. */
  search(query: FindService, now: number): Served | undefined {
    try {
      searchOf(query);
    } catch (error) {
      if (!(error instanceof LostError)) throw error;
      return { rule: 'refused', answer: errorAnswer(this.#name, error.kind, error.message) };
    }
    if (this.coverage.sites.isEmpty) return undefined;
    const emergency = isEmergency(query.service.toLowerCase(), this.#options);
    const answer = searchAnswer(this.coverage, query, { source: this.#name, emergency, now });
    if (!answer) return undefined;
    return (answer.type === 'errors' && this.fallback(query, now)) || { rule: 'table', answer };
  }

  /** For a query that no tree gets. `record` is the first that we answer ourselves, if there is one. */
  answer(query: LocatedQuery, record: CoverageRecord | undefined, now: number): Served {
    if (query.type === 'listServicesByLocation') {
      const { services, boundary, expires } = this.coverage.listAt(
        query.service,
        query.location,
        now,
        query.listBoundary !== undefined,
      );
      const list = { services, boundary, expires: expires === undefined ? undefined : formatDate(expires) };
      return { rule: 'table', answer: { type: 'listServicesByLocationResponse', ...list, warnings: [], path: [] } };
    }
    if (record?.kind === 'uri') {
      const rule = isInForce(record, now) || !this.#isLastResort ? 'table' : 'last-resort';
      // For a future date, `now` is that date.
      if (asOfIn(query) === now) return { rule, answer: plannedAnswer(record, query, this.#name) };
      const answer = mappingAnswer(this.coverage, record, query, this.#name, now);
      return { rule, answer, boundaryKey: answer.mappings[0].boundary?.key };
    }
    const answer = this.coverage.knows(query.service)
      ? errorAnswer(this.#name, 'notFound', `no coverage record for ${query.service} holds this location`)
      : errorAnswer(this.#name, 'serviceNotImplemented', `no coverage record is for ${query.service}`);
    return this.fallback(query, now) ?? { rule: 'table', answer };
  }

  /** `served` is an error. Where every tree disclaims the place, our own record behind them answers; else the fallback table may. */
  inPlaceOfError(query: LocatedQuery, served: Served, records: readonly CoverageRecord[], now: number): Served {
    // For a validator, an error about the address is the verdict.
    if (isValidator(query) && !isFailure(served.answer)) return served;
    const behind = records.find(({ kind }) => kind === 'uri');
    if (behind && isDisclaimer(served.answer)) return this.answer(query, behind, now);
    return this.fallback(query, now) ?? served;
  }

  /** The default route for a call. With `regional`, only that of a record which has a region. */
  fallback(query: LocatedQuery, now: number, only?: 'regional'): Served | undefined {
    if (query.type !== 'findService') return undefined;
    const ended = this.#lastResorts(query, now).find(({ kind }) => kind === 'uri');
    if (ended) return this.answer(query, ended, now);
    const [record] = this.#fallback.match(query.service, query.location, now);
    if (only && !record?.region) return undefined;
    return record?.kind === 'uri' ? { rule: 'fallback', answer: defaultAnswer(record, query, this.#name) } : undefined;
  }

  #lastResorts({ service, location }: LocatedQuery, now: number): CoverageRecord[] {
    return this.#isLastResort ? this.coverage.match(service, location, now, this.#isLastResort) : [];
  }
}
