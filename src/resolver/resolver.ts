import type { Cache } from '../cache/cache.js';
import type { Found } from '../cache/lookup.js';
import { defaultAnswer, mappingAnswer } from '../coverage/answers.js';
import type { CoverageRecord, ServerRecord } from '../coverage/record.js';
import type { CoverageTable } from '../coverage/table.js';
import type { Region } from '../location/region.js';
import { errorAnswer, isDisclaimer } from '../lost/errors.js';
import type { ExceptionKind, LocatedQuery, Query } from '../lost/messages.js';
import type { Clock } from '../runtime/clock.js';
import type { Upstream } from '../upstream/upstream.js';
import { Background } from './background.js';
import { Capacity } from './capacity.js';
import { Flights } from './flights.js';
import { Miss, type MissParts } from './miss.js';
import { inPath, Recursion } from './recursion.js';
import { addressedTo, fromEntry } from './reply.js';
import type { Report, Resolution, Rule, Served, Step } from './trace.js';

export interface ResolverOptions {
  /** Ours, in <via> and `source`. */
  readonly name: string;
  /** False for a guide that only redirects. */
  readonly recursion: boolean;
  /** Milliseconds for a whole query. */
  readonly timeout: number;
  readonly staleAfter: number;
  readonly inFlight: number;
}

export interface Tables {
  readonly coverage: CoverageTable;
  readonly fallback: CoverageTable;
}

export interface ResolverParts {
  readonly tables: Tables;
  readonly cache: Cache;
  readonly upstream: Upstream;
  readonly clock: Clock;
  /** From 0 to below 1. */
  readonly random: () => number;
  readonly report: Report;
}

/** The pipeline: loop check, coverage table, cache, recursion. It does no I/O of its own. */
export class Resolver {
  readonly name: string;
  readonly #recurses: boolean;
  readonly #tables: Tables;
  readonly #parts: MissParts;
  readonly #random: () => number;

  constructor(options: ResolverOptions, { tables, cache, upstream, clock, random, report }: ResolverParts) {
    const parts = {
      clock,
      cache,
      report,
      recursion: new Recursion(options.name, upstream),
      capacity: new Capacity(options.inFlight),
    };
    const flights = new Flights(parts);
    this.name = options.name;
    this.#recurses = options.recursion;
    this.#tables = tables;
    this.#parts = { ...options, ...parts, flights, background: new Background(parts, flights, options.timeout) };
    this.#random = random;
  }

  get inFlight(): number {
    return this.#parts.capacity.used;
  }

  async resolve(query: Query): Promise<Resolution> {
    const steps: Step[] = [];
    const { answer, rule, ttl } = await this.#serve(query, steps);
    const isServed = (boundary: Region): boolean =>
      rule === 'table' || this.#parts.cache.boundary(boundary.key) !== undefined;
    return { answer: addressedTo(query, answer, this.name, isServed), rule, ttl, steps };
  }

  #serve(query: Query, steps: Step[]): Served | Promise<Served> {
    const now = this.#parts.clock.now();
    const { coverage } = this.#tables;
    if (query.type === 'getServiceBoundary') return this.#boundary(query.key, now);
    if (inPath(query.path, this.name)) return this.#error('loop', 'loop', `${this.name} is already in the path`);
    if (query.type === 'listServices') {
      const services = coverage.listServices(query.service, now);
      return { rule: 'table', answer: { type: 'listServicesResponse', services, warnings: [], path: [] } };
    }

    const records = coverage.match(query.service, query.location, now);
    const trees = leadingTrees(records);
    if (records.length > 0) steps.push({ step: 'record', origin: records[0].origin });
    if (trees.length === 0) return this.#fromTable(query, records[0], now);
    const next = trees[0].servers.find((server) => !inPath(query.path, server));
    if (!next) return this.#error('loop', 'loop', `${trees[0].servers[0]} is already in the path`);

    const { cache, background } = this.#parts;
    const recursive = query.recursive && this.#recurses;
    const errand = { query, trees, question: cache.question(query, trees) };
    const found = cache.lookUp(errand.question);
    const orElse = (served: Served): Served => this.#inPlaceOfError(query, served, records);
    steps.push({ step: 'cache', result: this.#resultOf(found) });
    if (found.hit) {
      const job = recursive && cache.checkAfter(found.hit, this.#random());
      if (job) background.recheck(job, errand, found.hit);
      return orElse(fromEntry(found.hit, now));
    }
    if (!recursive) return { rule: 'redirect', answer: { type: 'redirect', target: next, source: this.name } };

    return new Miss(this.#parts, errand, now, steps, () => this.#fallback(query)).serve(found).then(orElse);
  }

  #boundary(key: string, now: number): Served {
    const boundary = this.#parts.cache.boundary(key) ?? this.#tables.coverage.boundaryByKey(key, now);
    if (!boundary) return this.#error('boundary', 'notFound', 'no boundary is held under this key');
    return { rule: 'boundary', answer: { type: 'getServiceBoundaryResponse', boundary, warnings: [], path: [] } };
  }

  #fromTable(query: LocatedQuery, record: CoverageRecord | undefined, now: number): Served {
    const { coverage } = this.#tables;
    if (query.type === 'listServicesByLocation') {
      const services = coverage.listServicesAt(query.service, query.location, now);
      return { rule: 'table', answer: { type: 'listServicesByLocationResponse', services, warnings: [], path: [] } };
    }
    if (record?.kind === 'uri')
      return { rule: 'table', answer: mappingAnswer(coverage, record, query, this.name, now) };
    return (
      this.#fallback(query) ??
      (coverage.knows(query.service)
        ? this.#error('table', 'notFound', `no coverage record for ${query.service} holds this location`)
        : this.#error('table', 'serviceNotImplemented', `no coverage record is for ${query.service}`))
    );
  }

  /** Where every tree disclaims the place, our own record behind them answers; else the fallback table may. */
  #inPlaceOfError(query: LocatedQuery, served: Served, records: readonly CoverageRecord[]): Served {
    if (served.answer.type !== 'errors') return served;
    const behind = records.find(({ kind }) => kind === 'uri');
    if (behind && isDisclaimer(served.answer)) return this.#fromTable(query, behind, this.#parts.clock.now());
    return this.#fallback(query) ?? served;
  }

  #fallback(query: LocatedQuery): Served | undefined {
    if (query.type !== 'findService') return undefined;
    const [record] = this.#tables.fallback.match(query.service, query.location, this.#parts.clock.now());
    return record?.kind === 'uri' ? { rule: 'fallback', answer: defaultAnswer(record, query, this.name) } : undefined;
  }

  #resultOf({ hit, stale, conflict }: Found): Extract<Step, { step: 'cache' }>['result'] {
    if (this.#parts.cache.options.mode === 'upstream-first') return 'bypass';
    return hit ? 'hit' : stale ? 'stale' : conflict ? 'conflict' : 'miss';
  }

  #error(rule: Rule, kind: ExceptionKind, message: string): Served {
    return { rule, answer: errorAnswer(this.name, kind, message) };
  }
}

/** The trees to ask, each once, up to the first record that we answer ourselves. */
function leadingTrees(records: readonly CoverageRecord[]): ServerRecord[] {
  const trees: ServerRecord[] = [];
  for (const record of records) {
    if (record.kind !== 'server') break;
    if (!trees.some(({ tree }) => tree === record.tree)) trees.push(record);
  }
  return trees;
}
