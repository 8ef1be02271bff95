import { type Entry, pathOf } from '../cache/entry.js';
import type { Found } from '../cache/lookup.js';
import { withoutCallIds } from '../lost/call-ids.js';
import { errorAnswer, isFailure } from '../lost/errors.js';
import type { Answer } from '../lost/messages.js';
import type { Background } from './background.js';
import type { Flight } from './in-flight/flight.js';
import type { DelegatedQuery, FlightParts, FlightTable } from './in-flight/table.js';
import { decide, type MissTimes, missTimes, type StandIn, type WaitKind } from './miss-decision.js';
import { asLastResort, fromEntry } from './reply.js';
import type { Served, Step } from './trace.js';

export interface MissParts extends FlightParts {
  readonly name: string;
  readonly timeout: number;
  readonly staleAfter: number;
  readonly flights: FlightTable;
  readonly background: Background;
}

interface Wait {
  readonly kind: WaitKind;
  readonly flight: Flight;
}

/** One caller whom the cache could not serve. This finds a query for it to wait for; `decide` says how long. */
export class Miss {
  readonly #parts: MissParts;
  readonly #delegated: DelegatedQuery;
  readonly #steps: Step[];
  readonly #times: MissTimes;
  /** Gives the fallback table's route. Undefined for a direct query, in which nothing stands in for upstream. */
  #fallback: (() => Served | undefined) | undefined;
  #found: Found = {};
  /** The scopes that have disclaimed the place in the flight with our question. Their entries are last resorts at best. */
  #disclaimed: readonly string[] = [];

  constructor(parts: MissParts, delegated: DelegatedQuery, started: number, steps: Step[]) {
    this.#parts = parts;
    this.#delegated = delegated;
    this.#steps = steps;
    this.#times = missTimes(started, parts);
  }

  /** `found` is what the cache has just had for the question. */
  async serve(found: Found, fallback: () => Served | undefined): Promise<Served> {
    this.#found = found;
    this.#fallback = fallback;
    if (this.#delegated.question.emergency) return this.#waitFor(this.#join());
    const leave = this.#parts.capacity.wait();
    return this.#waitFor(leave && this.#join()).finally(leave);
  }

  /** What upstream says now, with nothing in its place if it fails. The cache learns from it as from any answer. */
  direct(): Promise<Served> {
    this.#steps.push({ step: 'cache', result: 'bypass' });
    return this.#waitFor(this.#ask(false));
  }

  /** The one place where a caller waits. `first` is undefined if there is no room upstream. */
  async #waitFor(first: Wait | undefined): Promise<Served> {
    let wait = first;
    while (wait) {
      const { kind, flight } = wait;
      const hasOurQuestion = kind === 'question' || kind === 'own';
      if (hasOurQuestion) this.#disclaimed = flight.disclaimed;
      const decision = decide(kind, flight, this.#times, this.#now());
      const standIn = this.#standIn(decision.standIn);
      if (!standIn && decision.otherwise === 'wait') {
        await flight.nextChange(decision.until);
        continue;
      }
      if (hasOurQuestion) this.#steps.push(...flight.steps);
      const answered = decision.otherwise === 'answer' ? this.#answerOf(wait) : undefined;
      const served = standIn ?? answered;
      if (served) return served;
      // No await lies between finding no flight and starting one, or all who woke together would start their own.
      wait = decision.otherwise === 'ask' ? this.#ask() : this.#join(kind);
    }
    const answer = this.#error('serverError', 'too many queries are upstream');
    return this.#standIn('any-route') ?? { answer, rule: 'failure' };
  }

  /** Joins a query that may serve this caller, or else sends its own. `after` is the kind of wait that has just ended. */
  #join(after?: WaitKind): Wait | undefined {
    const { flights, cache } = this.#parts;
    const { question } = this.#delegated;
    const { stale } = this.#found;
    const equal = flights.equalTo(question);
    if (equal) return this.#joined('question', equal);
    if (cache.options.mode === 'upstream-first') return this.#ask();

    const renewal = after === undefined && stale && flights.renewing(stale);
    if (renewal) return this.#joined('area', renewal);
    const mayWait = after === 'neighbour' || (after === undefined && !stale);
    const neighbour = mayWait && this.#now() < this.#times.neighboursUntil && flights.near(question);
    return neighbour && !neighbour.down ? this.#joined('neighbour', neighbour) : this.#ask();
  }

  #joined(kind: Exclude<WaitKind, 'own'>, flight: Flight): Wait {
    this.#steps.push({ step: 'wait', for: kind });
    return { kind, flight };
  }

  #ask(urgent = this.#delegated.question.emergency): Wait | undefined {
    const { flights, background } = this.#parts;
    const renews = this.#found.stale;
    const flight = flights.start(this.#delegated, {
      deadline: this.#times.deadline,
      // Nobody will wait for a server that is down, so such a query must not take the room of a caller with no route.
      urgent: urgent && !(renews && this.#cameThroughDownServer(renews)),
      renews,
      onChecks: (checks, target) => background.run(this.#delegated, checks, target),
    });
    return flight && { kind: 'own', flight };
  }

  /** By the servers that the entry came through, since a dead one says nothing of the rest of its tree. */
  #cameThroughDownServer(entry: Entry): boolean {
    const { upstream } = this.#parts;
    const later = pathOf(entry)
      .slice(1)
      .map(({ source }) => [source]);
    // Whichever of the tree's equal servers gave the entry, another can stand in for it.
    return [this.#delegated.trees[0].servers, ...later].some((hop) => upstream.isDown(hop));
  }

  #answerOf({ kind, flight }: Wait): Served {
    const answer = flight.answer ?? this.#error('serverTimeout', 'no answer came from upstream in time');
    const rule = isFailure(answer) ? 'failure' : 'upstream';
    if (kind === 'own' || !answer.extensions) return { answer, rule };
    // Upstream may have echoed the call identifiers of the caller who began the flight.
    return { answer: { ...answer, extensions: withoutCallIds(answer.extensions) }, rule };
  }

  /** The cache may have changed while we waited, so it is asked again each time. */
  #standIn(least: StandIn): Served | undefined {
    if (least === 'none' || !this.#fallback) return undefined;
    const { cache, name } = this.#parts;
    const { question } = this.#delegated;
    this.#found = cache.lookUp(question);
    const { hit, stale } = this.#found;
    if (hit) return fromEntry(hit, this.#now());
    if (least === 'hit') return undefined;
    if (stale && !this.#disclaimed.includes(stale.scope)) return fromEntry(stale, this.#now(), 'stale');
    if (least === 'stale') return undefined;
    const lastResort = cache.lastResort(question, this.#disclaimed);
    return lastResort ? asLastResort(lastResort, question, name, this.#now()) : this.#fallback();
  }

  #error(kind: 'serverError' | 'serverTimeout', cause: string): Answer {
    this.#steps.push({ step: 'failure', cause });
    return errorAnswer(this.#parts.name, kind, cause);
  }

  #now(): number {
    return this.#parts.clock.now();
  }
}
