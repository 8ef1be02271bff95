import type { Cache } from '../cache/cache.js';
import type { Check } from '../cache/checks.js';
import type { Entry } from '../cache/entry.js';
import type { Found } from '../cache/lookup.js';
import type { CoverageRecord, ServerRecord } from '../coverage/records/record.js';
import type { Region } from '../location/region/region.js';
import { errorAnswer } from '../lost/errors.js';
import type { GetBoundary, Query } from '../lost/messages.js';
import { type Clock, within } from '../runtime/clock.js';
import type { Upstream } from '../upstream/upstream.js';
import { Background } from './background.js';
import { boundaryAnswer, referenceKeyOf } from './boundary-references.js';
import { Capacity } from './in-flight/capacity.js';
import { type DelegatedQuery, FlightTable } from './in-flight/table.js';
import { LocalAnswers, type Tables } from './local-answers.js';
import { Miss, type MissParts } from './miss.js';
import { inPath, Recursion } from './recursion.js';
import { addressedTo, fromArea, fromEntry } from './reply.js';
import type { LookupResult, Report, Resolution, Served, Step } from './trace.js';

/** All that a query gives Redis. With a timer that fires late, it stays within 50 ms. */
const REDIS_MS = 45;

export interface PipelineOptions {
  /** Ours, in <via> and `source`. */
  readonly name: string;
  /** False for a guide that only redirects. */
  readonly recursion: boolean;
  /** Milliseconds for a whole query. */
  readonly timeout: number;
  readonly staleAfter: number;
  readonly inFlight: number;
}

export interface PipelineParts {
  readonly tables: Tables;
  readonly cache: Cache;
  readonly upstream: Upstream;
  readonly clock: Clock;
  /** From 0 to below 1. */
  readonly random: () => number;
  readonly report: Report;
}

/** The pipeline: loop check, coverage table, cache, recursion. It does no I/O of its own. */
export class Pipeline {
  readonly name: string;
  readonly #recurses: boolean;
  #local: LocalAnswers;
  readonly #parts: MissParts;
  readonly #random: () => number;

  constructor(options: PipelineOptions, { tables, cache, upstream, clock, random, report }: PipelineParts) {
    const parts = {
      clock,
      cache,
      report,
      upstream,
      recursion: new Recursion(options.name, upstream),
      capacity: new Capacity(options.inFlight),
    };
    const flights = new FlightTable(parts);
    this.name = options.name;
    this.#recurses = options.recursion;
    this.#local = new LocalAnswers(options.name, tables, cache.options);
    this.#parts = { ...options, ...parts, flights, background: new Background(parts, flights, options.timeout) };
    this.#random = random;
  }

  get tables(): Tables {
    return this.#local.tables;
  }

  /** Queries under way finish with the tables that they began with. */
  set tables(tables: Tables) {
    this.#local = new LocalAnswers(this.name, tables, this.#parts.cache.options);
  }

  get inFlight(): number {
    return this.#parts.capacity.used;
  }

  /** `direct` is for an operator who checks upstream's own word: no entry answers, and nothing stands in. */
  async resolve(query: Query, direct = false): Promise<Resolution> {
    const steps: Step[] = [];
    const served = await this.#serve(query, steps, direct);
    const answer = addressedTo(query, served.answer, this.name, (boundary) =>
      referenceKeyOf(boundary, served, this.#parts.cache),
    );
    return { answer, rule: served.rule, ttl: served.ttl, steps };
  }

  #serve(query: Query, steps: Step[], direct: boolean): Served | Promise<Served> {
    const { clock, cache } = this.#parts;
    const [local, now] = [this.#local, clock.now()];
    if ('key' in query) return this.#boundary(query, now);
    if (inPath(query.path, this.name)) return this.#loop(this.name);
    if (query.type === 'listServices') return local.services(query, now);

    const searched = query.type === 'findService' && local.search(query, now);
    if (searched) return searched;
    const records = local.match(query, now);
    const trees = leadingTrees(records);
    if (records.length > 0) steps.push({ step: 'record', origin: records[0].origin });
    if (trees.length === 0) return local.answer(query, records[0], now);
    const next = trees[0].servers.find((server) => !inPath(query.path, server));
    if (!next) return this.#loop(trees[0].servers[0]);

    const delegated = { query, trees, question: cache.question(query, trees) };
    const recursive = query.recursive && this.#recurses;
    if (direct && recursive) return new Miss(this.#parts, delegated, now, steps).direct();
    const orElse = (served: Served): Served => local.inPlaceOfError(query, served, records, clock.now());
    const goOn = (found: Found): Served | Promise<Served> => {
      if (found.hit) return orElse(this.#hit(delegated, found.hit, recursive));
      if (!recursive) return { rule: 'redirect', answer: { type: 'redirect', target: next, source: this.name } };
      return new Miss(this.#parts, delegated, now, steps)
        .serve(found, () => local.fallback(query, clock.now()))
        .then(orElse);
    };

    const inMemory = cache.lookUp(delegated.question);
    steps.push({ step: 'cache', result: cache.options.mode === 'upstream-first' ? 'bypass' : resultOf(inMemory) });
    const loading = inMemory.hit ? undefined : cache.loadFromFleet(delegated.question, inMemory);
    return loading ? this.#afterFleet(delegated, loading, recursive, steps).then(goOn) : goOn(inMemory);
  }

  #hit(delegated: DelegatedQuery, hit: Entry, mayAsk: boolean): Served {
    const { cache, background, clock } = this.#parts;
    const job = mayAsk && cache.checkAfter(hit, this.#random());
    if (job) background.recheck(job, delegated, hit);
    const { query } = delegated;
    const usual = hit.kind === 'area' && query.type === 'findService' && query.serviceBoundary === 'reference';
    return usual ? fromArea(hit, this.name, clock.now()) : fromEntry(hit, clock.now());
  }

  /** What the cache has once Redis has had its time. An entry that comes later still serves the next caller. */
  async #afterFleet(
    delegated: DelegatedQuery,
    loading: Promise<readonly Check[]>,
    mayAsk: boolean,
    steps: Step[],
  ): Promise<Found> {
    const { cache, background, clock, report } = this.#parts;
    const started = clock.now();
    const done = loading
      .then((checks) => mayAsk && background.run(delegated, checks, undefined))
      .catch((error: unknown) => report({ event: 'fault', error }));
    const inTime = await within(
      clock,
      REDIS_MS,
      done.then(() => true),
    );
    const found = cache.lookUp(delegated.question);
    steps.push({ step: 'redis', result: inTime ? resultOf(found) : 'timeout', ms: clock.now() - started });
    return found;
  }

  async #boundary(query: GetBoundary, now: number): Promise<Served> {
    const { cache, clock } = this.#parts;
    const shared = (key: string): Promise<Region | undefined> =>
      within(clock, REDIS_MS, Promise.resolve(cache.sharedBoundary(key)));
    return {
      rule: 'boundary',
      answer: await boundaryAnswer(query, { name: this.name, now, table: this.#local.coverage, cache, shared }),
    };
  }

  #loop(server: string): Served {
    return { rule: 'loop', answer: errorAnswer(this.name, 'loop', `${server} is already in the path`) };
  }
}

function resultOf({ hit, stale, conflict }: Found): LookupResult {
  return hit ? 'hit' : stale ? 'stale' : conflict ? 'conflict' : 'miss';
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
