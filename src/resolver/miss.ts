import { type Entry, pathOf } from '../cache/entry.js';
import type { Found } from '../cache/lookup.js';
import { withoutCallIds } from '../lost/call-ids.js';
import { errorAnswer, isFailure } from '../lost/errors.js';
import type { Answer } from '../lost/messages.js';
import type { Background } from './background.js';
import type { Flight } from './in-flight/flight.js';
import type { DelegatedQuery, FlightParts, FlightTable } from './in-flight/table.js';
import { decide, type MissTimes, type StandIn, type WaitKind } from './miss-decision.js';
import { fromEntry } from './reply.js';
import type { Served, Step } from './trace.js';

export interface MissParts extends FlightParts {
  readonly name: string;
  readonly timeout: number;
  readonly staleAfter: number;
  readonly flights: FlightTable;
  readonly background: Background;
}

/** Gives a route that may name the wrong PSAP. `disclaimed` are the scopes that have just disclaimed the place. */
export type DoubtfulRoute = (disclaimed: readonly string[]) => Served | undefined;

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
  /** Undefined for a direct query, in which nothing stands in for upstream. */
  #doubtful: DoubtfulRoute | undefined;
  #found: Found = {};
  /** The scopes that have disclaimed the place in the flight with our question. Their entries are last resorts at best. */
  #disclaimed: readonly string[] = [];

  constructor(parts: MissParts, delegated: DelegatedQuery, times: MissTimes, steps: Step[]) {
    this.#parts = parts;
    this.#delegated = delegated;
    this.#steps = steps;
    this.#times = times;
  }

  /** `found` is what the cache has just had for the question. */
  async serve(found: Found, doubtful: DoubtfulRoute): Promise<Served> {
    this.#found = found;
    this.#doubtful = doubtful;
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
    const { stale, unconfirmed } = this.#found;
    const equal = flights.equalTo(question);
    if (equal) return this.#joined('question', equal);
    if (cache.mode === 'upstream-first') return this.#ask();

    const renewal = after === undefined && stale && !unconfirmed && flights.renewing(stale);
    if (renewal) return this.#joined('area', renewal);
    const mayWait = unconfirmed || after === 'neighbour' || (after === undefined && !stale);
    if (!mayWait || this.#now() >= this.#times.neighboursUntil) return this.#ask();
    // Only an answer in its own cell can confirm an area for a caller.
    const neighbour = unconfirmed ? flights.inCellOf(question) : flights.near(question);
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
      deadline: this.#times.queryDeadline,
      // Nobody will wait for a server that is down, so such a query must not take the room of a caller with no route.
      urgent: urgent && !(renews && this.#cameThroughDownServer(renews)),
      renews,
      confirms: this.#found.unconfirmed,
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
    const { untrue } = flight.result ?? { untrue: true };
    if (kind === 'own' || !answer.extensions) return { answer, rule, untrue };
    // Upstream may have echoed the call identifiers of the caller who began the flight.
    return { answer: { ...answer, extensions: withoutCallIds(answer.extensions) }, rule, untrue };
  }

  /** The cache may have changed while we waited, so it is asked again each time. */
  #standIn(least: StandIn): Served | undefined {
    if (least === 'none' || !this.#doubtful) return undefined;
    this.#found = this.#parts.cache.lookUp(this.#delegated.question);
    const { hit, stale } = this.#found;
    if (hit) return fromEntry(hit, this.#now());
    if (least === 'hit') return undefined;
    if (stale && !this.#disclaimed.includes(stale.scope)) return fromEntry(stale, this.#now(), 'stale');
    return least === 'stale' ? undefined : this.#doubtful(this.#disclaimed);
  }

  #error(kind: 'serverError' | 'serverTimeout', cause: string): Answer {
    this.#steps.push({ step: 'failure', cause });
    return errorAnswer(this.#parts.name, kind, cause);
  }

  #now(): number {
    return this.#parts.clock.now();
  }
}
