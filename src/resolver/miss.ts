import { pathOf } from '../cache/entry.js';
import type { Found } from '../cache/lookup.js';
import { withoutCallIds } from '../lost/call-ids.js';
import { errorAnswer, isFailure } from '../lost/errors.js';
import type { Answer } from '../lost/messages.js';
import { within } from '../runtime/clock.js';
import type { Background } from './background.js';
import { Flight } from './in-flight/flight.js';
import type { DelegatedQuery, FlightParts, FlightTable } from './in-flight/table.js';
import { decide, type MissTimes, type StandIn, type WaitKind } from './miss-decision.js';
import type { DoubtfulRoutes } from './outage.js';
import type { RenewalPace } from './renewal-pace.js';
import { fromEntry } from './reply.js';
import type { Served, Step } from './trace.js';

/** For a lookup in Redis that is still under way when the caller would otherwise get a guess. */
const LATE_REDIS_MS = 400;
const NO_ROOM = 'too many queries are upstream';

export interface MissParts extends FlightParts {
  readonly name: string;
  readonly timeout: number;
  readonly staleAfter: number;
  readonly flights: FlightTable;
  readonly background: Background;
  readonly pace: RenewalPace;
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
  /** Undefined for a direct query, in which nothing stands in for upstream. */
  #doubtful: DoubtfulRoutes | undefined;
  #found: Found = {};
  /** The scopes that have disclaimed the place in the flight with our question. Their entries are last resorts at best. */
  #disclaimed: readonly string[] = [];
  /** Lookups in Redis that may still bring a route. */
  readonly #lookups: Promise<unknown>[] = [];
  #askedNearby = false;

  constructor(parts: MissParts, delegated: DelegatedQuery, times: MissTimes, steps: Step[]) {
    this.#parts = parts;
    this.#delegated = delegated;
    this.#steps = steps;
    this.#times = times;
  }

  /** `found` is what the cache has just had for the question, and `lookup` one in Redis that has not ended. */
  serve(found: Found, doubtful: DoubtfulRoutes, lookup?: Promise<unknown>): Promise<Served> {
    this.#found = found;
    this.#doubtful = doubtful;
    if (lookup) this.#lookups.push(lookup);
    if (this.#isCall) return this.#waitFor(this.#join());
    const leave = this.#parts.capacity.wait();
    return this.#waitFor(leave ? this.#join() : this.#notSent(NO_ROOM)).finally(leave);
  }

  /** What upstream says now, with nothing in its place if it fails. The cache learns from it as from any answer. */
  direct(): Promise<Served> {
    this.#steps.push({ step: 'cache', result: 'bypass' });
    return this.#waitFor(this.#ask(false));
  }

  /** The one place where a caller waits. */
  async #waitFor(first: Wait): Promise<Served> {
    for (let wait = first; ; ) {
      const { kind, flight } = wait;
      const hasOurQuestion = kind === 'question' || kind === 'own';
      if (hasOurQuestion) this.#disclaimed = flight.disclaimed;
      const decision = decide(kind, flight, this.#times, this.#now());
      let standIn = this.#fromCache(decision.standIn);
      if (!standIn && decision.standIn === 'any-route') {
        const left = Math.min(LATE_REDIS_MS, this.#times.deadline - this.#now());
        if (this.#lookups.length > 0 && left > 0) {
          await within(this.#parts.clock, left, Promise.all(this.#lookups.splice(0)));
          continue;
        }
        standIn = this.#doubtful?.guess(this.#disclaimed);
      }
      if (!standIn && decision.otherwise === 'wait') {
        await flight.nextChange(Math.min(decision.until, this.#loadNearbyInTime()));
        continue;
      }
      if (hasOurQuestion) this.#steps.push(...flight.steps);
      const answered = decision.otherwise === 'answer' ? this.#answerOf(wait) : undefined;
      const served = standIn ?? answered;
      if (served) return served;
      // No await lies between finding no flight and starting one, or all who woke together would start their own.
      wait = decision.otherwise === 'ask' ? this.#ask() : this.#join(kind);
    }
  }

  /** Joins a query that may serve this caller, or else sends its own. `after` is the kind of wait that has just ended. */
  #join(after?: WaitKind): Wait {
    const { flights, cache } = this.#parts;
    const { question } = this.#delegated;
    const { stale, unconfirmed } = this.#found;
    // A live call that validates has a validator's question, and that may get a verdict without a route.
    if (question.validation && !question.validator) return this.#ask();
    const equal = flights.equalTo(question);
    if (equal) return equal.byReference && this.#wantsValue ? this.#ask() : this.#joined('question', equal);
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

  #ask(urgent = this.#isCall): Wait {
    const { flights, background, upstream, pace } = this.#parts;
    const { stale: renews, unconfirmed } = this.#found;
    // By the servers that the entry came through, since one in trouble says nothing of the rest of its tree.
    // Whichever of the tree's equal servers gave the entry, another can stand in for it.
    const hops = renews
      ? [
          this.#delegated.trees[0].servers,
          ...pathOf(renews)
            .slice(1)
            .map(({ source }) => [source]),
        ]
      : [];
    if (renews && renews.freshUntil <= this.#now() && !pace.take(hops, this.#now()))
      return this.#notSent('the server is failing, and was asked less than a second ago');
    const flight = flights.start(this.#delegated, {
      deadline: this.#times.queryDeadline,
      // Nobody will wait for a server that is down, so such a query must not take the room of a caller with no route.
      urgent: urgent && !hops.some((hop) => upstream.isDown(hop)),
      renews,
      boundaryNeed: this.#wantsValue ? 'value' : unconfirmed ? 'none' : 'if-kept',
      confirms: unconfirmed,
      onChecks: (checks, target) => background.run(this.#delegated, checks, target),
    });
    return flight ? { kind: 'own', flight } : this.#notSent(NO_ROOM);
  }

  /** A flight that has failed without leaving. */
  #notSent(cause: string): Wait {
    const flight = new Flight(this.#now(), this.#parts);
    flight.answer = this.#error('serverError', cause);
    flight.finish();
    return { kind: 'own', flight };
  }

  #answerOf({ kind, flight }: Wait): Served {
    const answer = flight.answer ?? this.#error('serverTimeout', 'no answer came from upstream in time');
    const rule = isFailure(answer) ? 'failure' : 'upstream';
    // An answer that the cache has not finished with has a boundary that nobody has checked.
    const untrue = flight.result?.untrue ?? true;
    const served = { answer, rule, untrue, boundaryKey: flight.result?.boundaryKey } as const;
    if (kind === 'own' || !answer.extensions) return served;
    // Upstream may have echoed the call identifiers of the caller who began the flight.
    return { ...served, answer: { ...answer, extensions: withoutCallIds(answer.extensions) } };
  }

  /** The cache may have changed while we waited, so it is asked again each time. */
  #fromCache(least: StandIn): Served | undefined {
    if (least === 'none' || !this.#doubtful) return undefined;
    this.#found = this.#parts.cache.lookUp(this.#delegated.question);
    const { hit, stale } = this.#found;
    if (hit) return fromEntry(hit, this.#now());
    if (least === 'hit') return undefined;
    if (stale && !this.#disclaimed.includes(stale.scope)) return fromEntry(stale, this.#now(), 'stale');
    const lastResort = least === 'any-route' ? this.#doubtful.lastResort(this.#disclaimed) : undefined;
    if (!lastResort) this.#loadNearby();
    return lastResort;
  }

  /** Redis needs some time before the deadline, even if `staleAfter` leaves none. Returns when to call this again. */
  #loadNearbyInTime(): number {
    const { deadline, timeout } = this.#times;
    const due = deadline - Math.min(LATE_REDIS_MS, timeout / 4);
    if (!this.#doubtful) return Infinity;
    if (this.#now() < due) return due;
    this.#loadNearby();
    return Infinity;
  }

  /** Only once upstream is late or has failed, since it reads far more than the usual lookup. */
  #loadNearby(): void {
    const { cache, report } = this.#parts;
    const lookup = this.#askedNearby ? undefined : cache.loadNearby(this.#delegated.question);
    this.#askedNearby = true;
    if (lookup) this.#lookups.push(lookup.catch((error: unknown) => report({ event: 'fault', error })));
  }

  #error(kind: 'serverError' | 'serverTimeout', cause: string): Answer {
    this.#steps.push({ step: 'failure', cause });
    return errorAnswer(this.#parts.name, kind, cause);
  }

  /** Whether somebody is calling for help. */
  get #isCall(): boolean {
    const { emergency, validator } = this.#delegated.question;
    return emergency && !validator;
  }

  get #wantsValue(): boolean {
    const { query } = this.#delegated;
    return query.type === 'findService' && query.serviceBoundary === 'value';
  }

  #now(): number {
    return this.#parts.clock.now();
  }
}
