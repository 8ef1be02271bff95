import type { Cache } from '../cache/cache.js';
import type { CoverageRecord, ServerRecord } from '../coverage/records/record.js';
import type { Region } from '../location/region/region.js';
import { errorAnswer, hasWarning } from '../lost/errors.js';
import type { GetBoundary, LocatedQuery, Query } from '../lost/messages.js';
import { asOfIn } from '../lost/planned-changes.js';
import { type Clock, within } from '../runtime/clock.js';
import type { Upstream } from '../upstream/upstream.js';
import { Background } from './background.js';
import { BoundaryForms } from './boundary-form.js';
import { boundaryAnswer, referenceKeyOf } from './boundary-references.js';
import { Delegator, type PrefillRequest, REDIS_MS, type Turn } from './delegation.js';
import { type Diversion, Diversions } from './diversions.js';
import { finalized } from './final-rules.js';
import { FormerTrees } from './former-trees.js';
import { Capacity } from './in-flight/capacity.js';
import { FlightTable } from './in-flight/table.js';
import { LocalAnswers, type Tables } from './local-answers.js';
import type { MissParts } from './miss.js';
import { missTimes } from './miss-decision.js';
import { doubtfulRoutes, givingUp } from './outage.js';
import { PassedBoundaries } from './passed-boundaries.js';
import { inPath, Recursion } from './recursion.js';
import { RenewalPace } from './renewal-pace.js';
import { addressedTo } from './reply.js';
import type { Report, Resolution, Served, Step } from './trace.js';
import { leadingTrees, treesBeforeGrazed } from './trees.js';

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

export interface ResolveOptions {
  /** For an operator who wants upstream's own word: no entry answers, and nothing stands in. */
  readonly direct?: boolean;
  /** The query is prefill's, and no caller's. */
  readonly prefill?: PrefillRequest;
  /** The address that the query came from. One address gets only a share of the room upstream. */
  readonly client?: string;
}

/** What follows from the tables. A query under way finishes with those that it began with. */
interface Routing {
  readonly local: LocalAnswers;
  readonly boundaries: PassedBoundaries;
}

/** One query on its way through the pipeline. */
interface QueryContext extends ResolveOptions, Routing {
  readonly started: number;
  /** For which the table is read: the start, or the date of <asOf> if that is later. */
  readonly time: number;
  readonly steps: Step[];
}

/** The pipeline: loop check, coverage table, cache, recursion, final rules. It does no I/O of its own. */
export class Pipeline {
  readonly name: string;
  readonly #recurses: boolean;
  readonly #parts: MissParts;
  readonly #delegator: Delegator;
  readonly #former = new FormerTrees();
  #routing: Routing;
  #diversions: Diversions;

  constructor(options: PipelineOptions, { tables, cache, upstream, clock, random, report }: PipelineParts) {
    const recursion = new Recursion(options.name, upstream, new BoundaryForms(cache.options.lastResort.noCache), clock);
    const parts = { clock, cache, report, upstream, recursion, capacity: new Capacity(options.inFlight) };
    const flights = new FlightTable(parts);
    this.name = options.name;
    this.#recurses = options.recursion;
    const background = new Background(parts, flights, options.timeout);
    this.#parts = { ...options, ...parts, flights, background, pace: new RenewalPace(upstream) };
    this.#delegator = new Delegator(this.#parts, random);
    this.#routing = this.#routingBy(tables);
    this.#diversions = new Diversions(this.name, []);
  }

  get tables(): Tables {
    return this.#routing.local.tables;
  }

  set tables(tables: Tables) {
    this.#former.noteEdit(this.tables.coverage.records, tables.coverage.records);
    this.#routing = this.#routingBy(tables);
  }

  get inFlight(): number {
    return this.#parts.capacity.used;
  }

  get diversions(): readonly Diversion[] {
    return this.#diversions.all;
  }

  set diversions(list: readonly Diversion[]) {
    this.#diversions = new Diversions(this.name, list);
  }

  async resolve(query: Query, { direct, prefill, client }: ResolveOptions = {}): Promise<Resolution> {
    const { clock, cache } = this.#parts;
    const { local, boundaries } = this.#routing;
    const started = clock.now();
    const asOf = asOfIn(query);
    const steps: Step[] = [];
    const time = asOf !== undefined && asOf > started ? asOf : started;
    const serving = this.#serve(query, { local, boundaries, direct, prefill, client, started, time, steps });
    let served = serving instanceof Promise ? await serving : serving;
    const now = serving instanceof Promise ? clock.now() : started;
    if (query.type === 'findService' && !direct && !prefill) {
      const fallback = (): Served | undefined => local.fallback(query, now);
      served = finalized(query, served, { name: this.name, diversions: this.#diversions, asOf, now, steps, fallback });
    }
    const answer = addressedTo(query, served.answer, this.name, (boundary) =>
      referenceKeyOf(boundary, served, cache, local.coverage, now),
    );
    const { rule, ttl, fetched, boundaryKey } = served;
    return { answer, rule, ttl, fetched, boundaryKey, steps };
  }

  #serve(query: Query, context: QueryContext): Served | Promise<Served> {
    const { local, started, time } = context;
    if ('key' in query) return this.#boundary(query, context);
    if (inPath(query.path, this.name)) return this.#loop(this.name);
    if (query.type === 'listServices') return local.services(query, started);

    const searched = query.type === 'findService' && local.search(query, time);
    if (searched) return searched;
    const records = local.match(query, time);
    const wider = query.recursive && this.#recurses && treesBeforeGrazed(records, query.location);
    if (!wider) return this.#byRecords(query, records, context);
    return this.#tryFirst(query, wider, context).then((served) => served ?? this.#byRecords(query, records, context));
  }

  /** The first record answers, or its tree does. */
  #byRecords(query: LocatedQuery, records: readonly CoverageRecord[], context: QueryContext): Served | Promise<Served> {
    const { local, time } = context;
    const trees = leadingTrees(records);
    if (records.length > 0) context.steps.push({ step: 'record', origin: records[0].origin });
    if (trees.length === 0) return local.answer(query, records[0], time);
    if (!nextServer(query, trees)) return this.#loop(trees[0].servers[0]);

    const turn = this.#turn(query, trees, context, false);
    const asked = this.#withoutCaller(turn, context);
    if (asked) return asked;
    const served = this.#delegator.serve(turn);
    return served instanceof Promise
      ? served.then((late) => this.#inPlaceOfError(query, late, records, context))
      : this.#inPlaceOfError(query, served, records, context);
  }

  #inPlaceOfError(
    query: LocatedQuery,
    served: Served,
    records: readonly CoverageRecord[],
    { local, time }: QueryContext,
  ): Served {
    if (served.answer.type !== 'errors') return served;
    return local.inPlaceOfError(query, served, records, Math.max(time, this.#parts.clock.now()));
  }

  /** Undefined unless the trees give a real answer within half of the deadline. */
  async #tryFirst(
    query: LocatedQuery,
    trees: readonly ServerRecord[],
    context: QueryContext,
  ): Promise<Served | undefined> {
    if (!nextServer(query, trees)) return undefined;
    context.steps.push({ step: 'record', origin: trees[0].origin });
    const turn = this.#turn(query, trees, context, true);
    const served = await (this.#withoutCaller(turn, context) ?? this.#delegator.serve(turn));
    return served.answer.type === 'errors' || hasWarning(served.answer, 'defaultMappingReturned') ? undefined : served;
  }

  /** For an operator or prefill, who must see what upstream says and no route in its place. */
  #withoutCaller(turn: Turn, { direct, prefill }: QueryContext): Promise<Served> | undefined {
    if (turn.redirect) return undefined;
    return prefill ? this.#delegator.prefill(turn, prefill) : direct ? this.#delegator.direct(turn) : undefined;
  }

  #turn(query: LocatedQuery, trees: readonly ServerRecord[], context: QueryContext, hasAlternative: boolean): Turn {
    const { started, steps, boundaries, local, client } = context;
    this.#former.noteUse(trees);
    const question = this.#parts.cache.question(query, trees, this.#former.listsBefore);
    const delegated = { query, trees, question, client };
    const target = query.recursive && this.#recurses ? undefined : nextServer(query, trees);
    return {
      delegated,
      started,
      steps,
      boundaries,
      redirect:
        target === undefined
          ? undefined
          : { rule: 'redirect', answer: { type: 'redirect', target, source: this.name } },
      times: () => missTimes(started, this.#parts, hasAlternative),
      doubtful: () =>
        hasAlternative
          ? givingUp({ rule: 'failure', answer: errorAnswer(this.name, 'serverError', 'upstream has failed') })
          : doubtfulRoutes(delegated, local, this.#parts),
    };
  }

  async #boundary(query: GetBoundary, { local, started: now }: QueryContext): Promise<Served> {
    const { cache, clock } = this.#parts;
    const shared = (key: string): Promise<Region | undefined> =>
      within(clock, REDIS_MS, Promise.resolve(cache.sharedBoundary(key)));
    return {
      rule: 'boundary',
      answer: await boundaryAnswer(query, { name: this.name, now, table: local.coverage, cache, shared }),
    };
  }

  #loop(server: string): Served {
    return { rule: 'loop', answer: errorAnswer(this.name, 'loop', `${server} is already in the path`) };
  }

  #routingBy(tables: Tables): Routing {
    const { cache } = this.#parts;
    return {
      local: new LocalAnswers(this.name, tables, cache.options),
      boundaries: new PassedBoundaries(this.name, tables.coverage, cache),
    };
  }
}

/** The first tree's first server that the query has not passed yet. */
function nextServer({ path }: LocatedQuery, trees: readonly ServerRecord[]): string | undefined {
  return trees[0].servers.find((server) => !inPath(path, server));
}
