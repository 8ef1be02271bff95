import type { Entry } from '../cache/entry.js';
import type { Want } from '../cache/ingest.js';
import type { Location } from '../location/location.js';
import { withoutCallIds } from '../lost/call-ids.js';
import type { Answer } from '../lost/messages.js';
import { Flight } from './in-flight/flight.js';
import type { DelegatedQuery, FlightParts, FlightTable } from './in-flight/table.js';
import type { BackgroundJob } from './trace.js';

/** The answer to an overlap check may overlap in turn. A server that never repeats itself must not keep us asking. */
const MAX_GENERATIONS = 3;
/** A cold cache wants a trial for many of its misses, at eight queries each. They must not take the callers' CPU. */
const MAX_TRIALS = 8;

type WantOf<Name> = Extract<Want, { want: Name }>;

/** Does the asking that no caller waits for. Where there is no room upstream, it is dropped. */
export class Background {
  readonly #parts: FlightParts;
  readonly #flights: FlightTable;
  readonly #timeout: number;
  readonly #fetches = new Map<string, Promise<Answer | undefined>>();

  #trials = 0;

  constructor(parts: FlightParts, flights: FlightTable, timeout: number) {
    this.#parts = parts;
    this.#flights = flights;
    this.#timeout = timeout;
  }

  /** Asks again the question that `hit` has answered. */
  recheck(job: 'audit' | 'renewal', delegated: DelegatedQuery, hit: Entry): void {
    this.#ask(job, { ...delegated, query: anonymous(delegated, delegated.query.location) }, 0, hit);
  }

  /** Sees to what the cache wants checked about the answer that `target` gave. */
  take(delegated: DelegatedQuery, wants: readonly Want[], target: string | undefined, generation = 0): void {
    for (const want of wants) {
      if (want.want === 'overlap') {
        if (generation < MAX_GENERATIONS) this.#ask('overlap', this.#about(delegated, want.location), generation + 1);
        continue;
      }
      (want.want === 'later'
        ? want.wants
        : want.want === 'trial'
          ? this.#try(delegated, want)
          : this.#fetch(delegated, want, target)
      )
        .then((more) => this.take(delegated, more, target, generation))
        .catch((error: unknown) => this.#parts.report({ event: 'fault', error }));
    }
  }

  #ask(job: BackgroundJob, delegated: DelegatedQuery, generation: number, renews?: Entry): void {
    if (this.#flights.equalTo(delegated.question)) return;
    const flight = this.#flights.start(delegated, {
      deadline: this.#parts.clock.now() + this.#timeout,
      urgent: false,
      renews,
      onWants: (wants, target) => this.take(delegated, wants, target, generation),
    });
    this.#parts.report({ event: 'background', job, dropped: !flight });
  }

  /** Asks about as many points at once as there is room for. None of the answers is kept. */
  async #try(delegated: DelegatedQuery, { points, settle }: WantOf<'trial'>): Promise<readonly Want[]> {
    const answers: Answer[] = [];
    const admitted = ++this.#trials <= MAX_TRIALS;
    while (admitted && answers.length < points.length) {
      const round = points.slice(answers.length).flatMap((point) => {
        const { query, trees } = this.#about(delegated, point);
        return this.#withRoom((context) => this.#parts.recursion.ask(query, trees, context)) ?? [];
      });
      if (round.length === 0) break;
      for (const { answer } of await Promise.all(round)) answers.push(answer);
    }
    this.#trials--;
    this.#parts.report({ event: 'background', job: 'trial', dropped: answers.length < points.length });
    return settle(answers);
  }

  async #fetch(
    { query }: DelegatedQuery,
    { reference, settle }: WantOf<'boundary'>,
    target: string | undefined,
  ): Promise<readonly Want[]> {
    const type = query.type === 'findService' ? 'getServiceBoundary' : 'getServiceListBoundary';
    const name = `${type} ${target}  ${reference.source} ${reference.key}`;
    let fetch = this.#fetches.get(name);
    if (!fetch) {
      fetch = this.#withRoom((context) => this.#parts.recursion.fetchBoundary(type, reference, target, context));
      this.#parts.report({ event: 'background', job: 'boundary', dropped: !fetch });
      if (!fetch) return [];
      this.#fetches.set(name, fetch);
    }
    const answer = await fetch.finally(() => this.#fetches.delete(name));
    return answer?.type === 'getServiceBoundaryResponse' || answer?.type === 'getServiceListBoundaryResponse'
      ? settle(answer)
      : [];
  }

  #withRoom<T>(work: (context: Flight) => Promise<T>): Promise<T> | undefined {
    const { capacity, clock, report } = this.#parts;
    const release = capacity.take(false);
    return release && work(new Flight(clock.now() + this.#timeout, clock, report)).finally(release);
  }

  /** The same question at another place, for the tree whose boundary is in doubt. */
  #about(delegated: DelegatedQuery, location: Location): DelegatedQuery {
    const [query, trees] = [anonymous(delegated, location), delegated.trees.slice(0, 1)];
    return { query, trees, question: this.#parts.cache.question(query, trees) };
  }
}

/** Our own question, which upstream should not take for a caller's. The path stays, to catch loops. */
function anonymous({ query }: DelegatedQuery, location: Location): DelegatedQuery['query'] {
  return { ...query, location, locationId: 'check', extensions: withoutCallIds(query.extensions) };
}
