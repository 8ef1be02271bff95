import { LRUCache } from 'lru-cache';
import type { BoundaryCheck, Check, SettledCheck } from '../cache/checks.js';
import type { Entry } from '../cache/entry.js';
import type { Location } from '../location/location.js';
import { withoutCallIds } from '../lost/call-ids.js';
import type { Answer } from '../lost/messages.js';
import { TokenBucket } from '../runtime/token-bucket.js';
import { Flight } from './in-flight/flight.js';
import type { DelegatedQuery, FlightOptions, FlightParts, FlightTable } from './in-flight/table.js';
import type { BackgroundJob } from './trace.js';

/** The answer to an overlap check may overlap in turn. A server that never repeats itself must not keep us asking. */
const MAX_GENERATIONS = 3;
/** A cold cache wants a trial for many of its misses, at eight queries each. They must not take the callers' CPU. */
const MAX_TRIALS = 8;
/** For each tree. A flood of hits in new cells must not become a flood upstream. */
const CONFIRMATIONS = { perSecond: 20, burst: 50 };
const MAX_TREES = 4096;

/** Does the asking that no caller waits for. Where there is no room upstream, it is dropped. */
export class Background {
  readonly #parts: FlightParts;
  readonly #flights: FlightTable;
  readonly #timeout: number;
  /** Boundaries that are being fetched, so that each is asked for once. */
  readonly #fetches = new Map<string, Promise<Answer | undefined>>();
  readonly #confirmations = new LRUCache<string, TokenBucket>({ max: MAX_TREES });
  /** Trials and lift checks under way. */
  #trials = 0;

  constructor(parts: FlightParts, flights: FlightTable, timeout: number) {
    this.#parts = parts;
    this.#flights = flights;
    this.#timeout = timeout;
  }

  /** Asks again the question that `hit` has answered. Whatever the job, it `confirms` if the cell has no observation. */
  recheck(job: 'audit' | 'renewal' | 'confirmation', delegated: DelegatedQuery, hit: Entry, confirms = false): void {
    if (job !== 'renewal' && confirms && this.#flights.inCellOf(delegated.question)) return;
    if (job === 'confirmation' && !this.#mayConfirm(delegated.trees[0].tree))
      return void this.#parts.report({ event: 'background', job, dropped: true });
    const own = { ...delegated, query: anonymous(delegated, delegated.query.location) };
    this.#ask(job, own, 0, {
      renews: hit,
      confirms,
      boundaryNeed: hit.kind === 'area' && job !== 'renewal' ? 'none' : 'if-kept',
    });
  }

  /**
   * Runs the checks that the cache has asked for about a query. `target` is the name or URL that answered it.
   * `generation` counts the checks that have led to these.
   */
  run(delegated: DelegatedQuery, checks: readonly Check[], target: string | undefined, generation = 0): void {
    for (const check of checks) {
      if ('location' in check) {
        if (generation < MAX_GENERATIONS) this.#ask('overlap', this.#about(delegated, check.location), generation + 1);
        continue;
      }
      this.#answersFor(delegated, check, target)
        .then((answers) => this.#parts.cache.settle(check, answers))
        .then((more) => this.run(delegated, more, target, generation))
        .catch((error: unknown) => this.#parts.report({ event: 'fault', error }));
    }
  }

  #mayConfirm(tree: string): boolean {
    const bucket = this.#confirmations.get(tree) ?? new TokenBucket(CONFIRMATIONS.perSecond, CONFIRMATIONS.burst);
    this.#confirmations.set(tree, bucket);
    return bucket.take(this.#parts.clock.now());
  }

  #ask(
    job: BackgroundJob,
    delegated: DelegatedQuery,
    generation: number,
    about?: Pick<FlightOptions, 'renews' | 'confirms' | 'boundaryNeed'>,
  ): void {
    if (this.#flights.equalTo(delegated.question)) return;
    const flight = this.#flights.start(delegated, {
      deadline: this.#parts.clock.now() + this.#timeout,
      urgent: false,
      boundaryNeed: 'if-kept',
      ...about,
      onChecks: (checks, target) => this.run(delegated, checks, target, generation),
    });
    this.#parts.report({ event: 'background', job, dropped: !flight });
  }

  async #answersFor(delegated: DelegatedQuery, check: SettledCheck, target: string | undefined): Promise<Answer[]> {
    if (check.check === 'fleet') return [];
    if (check.check === 'boundary') return this.#fetchBoundary(delegated, check, target);
    const answers = this.#trials < MAX_TRIALS ? await this.#askAll(delegated, check.locations) : [];
    this.#parts.report({ event: 'background', job: check.check, dropped: answers.length < check.locations.length });
    return answers;
  }

  /** Asks about as many locations at once as there is room for. The answers bypass the cache. */
  async #askAll(delegated: DelegatedQuery, locations: readonly Location[]): Promise<Answer[]> {
    const answers: Answer[] = [];
    this.#trials++;
    try {
      while (answers.length < locations.length) {
        const round = locations.slice(answers.length).flatMap((location) => {
          const { query, trees } = this.#about(delegated, location);
          return this.#withRoom(delegated.client, (flight) => this.#parts.recursion.ask(query, trees, flight)) ?? [];
        });
        if (round.length === 0) break;
        for (const { answer } of await Promise.all(round)) answers.push(answer);
      }
    } finally {
      this.#trials--;
    }
    return answers;
  }

  async #fetchBoundary(
    { query, client }: DelegatedQuery,
    { reference }: BoundaryCheck,
    target: string | undefined,
  ): Promise<Answer[]> {
    const type = query.type === 'findService' ? 'getServiceBoundary' : 'getServiceListBoundary';
    const name = `${type} ${target}  ${reference.source} ${reference.key}`;
    let fetch = this.#fetches.get(name);
    if (!fetch) {
      fetch = this.#withRoom(client, (flight) => this.#parts.recursion.fetchBoundary(type, reference, target, flight));
      this.#parts.report({ event: 'background', job: 'boundary', dropped: !fetch });
      if (!fetch) return [];
      this.#fetches.set(name, fetch);
    }
    const answer = await fetch.finally(() => this.#fetches.delete(name));
    return answer ? [answer] : [];
  }

  #withRoom<T>(client: string | undefined, work: (flight: Flight) => Promise<T>): Promise<T> | undefined {
    const { capacity, clock } = this.#parts;
    const release = capacity.take(false, client);
    return release && work(new Flight(clock.now() + this.#timeout, this.#parts)).finally(release);
  }

  /** The same question at another place, for the tree whose boundary is in doubt. */
  #about(delegated: DelegatedQuery, location: Location): DelegatedQuery {
    const [query, trees] = [anonymous(delegated, location), delegated.trees.slice(0, 1)];
    return { query, trees, client: delegated.client, question: this.#parts.cache.question(query, trees) };
  }
}

/** Our own question, which upstream should not take for a caller's. The path stays, to catch loops. */
function anonymous({ query }: DelegatedQuery, location: Location): DelegatedQuery['query'] {
  return { ...query, location, locationId: 'check', extensions: withoutCallIds(query.extensions) };
}
