import { type Entry, pathOf } from '../cache/entry.js';
import type { Found } from '../cache/lookup.js';
import { withoutCallIds } from '../lost/call-ids.js';
import { errorAnswer, isError, isFailure } from '../lost/errors.js';
import type { Answer } from '../lost/messages.js';
import type { Background } from './background.js';
import type { Flight } from './in-flight/flight.js';
import type { DelegatedQuery, FlightParts, FlightTable } from './in-flight/table.js';
import { asLastResort, fromEntry } from './reply.js';
import type { Served, Step } from './trace.js';

/** In all, for the answers to callers nearby. */
const NEIGHBOUR_MS = 250;
/** The cause may lie in one caller's path or call identifiers, so those who shared its query ask for themselves. */
const PERSONAL_FAILURES = ['loop', 'badRequest', 'forbidden'] as const;

export interface MissParts extends FlightParts {
  readonly name: string;
  readonly timeout: number;
  readonly staleAfter: number;
  readonly flights: FlightTable;
  readonly background: Background;
}

/** One caller whom the cache could not serve: whom it waits for, how long, and what it gets if upstream fails. */
export class Miss {
  readonly #parts: MissParts;
  readonly #delegated: DelegatedQuery;
  readonly #steps: Step[];
  readonly #fallback: () => Served | undefined;
  readonly #started: number;
  readonly #deadline: number;
  #found: Found = {};
  /** Of the flight with our question. What these trees said before is a last resort at best. */
  #disclaimed: readonly string[] = [];

  constructor(
    parts: MissParts,
    delegated: DelegatedQuery,
    started: number,
    steps: Step[],
    fallback: () => Served | undefined,
  ) {
    this.#parts = parts;
    this.#delegated = delegated;
    this.#steps = steps;
    this.#fallback = fallback;
    this.#started = started;
    this.#deadline = started + parts.timeout;
  }

  async serve(found: Found): Promise<Served> {
    if (this.#delegated.question.emergency) return this.#ask(found);
    const leave = this.#parts.capacity.wait();
    return leave ? this.#ask(found).finally(leave) : this.#overloaded();
  }

  async #ask(found: Found): Promise<Served> {
    const { flights, cache } = this.#parts;
    const { question } = this.#delegated;
    this.#found = found;
    const mayWait = cache.options.mode === 'cache-first';
    const renewal = mayWait && found.stale && !flights.equalTo(question) && flights.renewing(found.stale);
    if (renewal) {
      const served = await this.#waitForArea(renewal);
      if (served) return served;
    }
    // No await lies between finding no flight and starting one, or all who woke together would start their own.
    const until = this.#started + Math.min(NEIGHBOUR_MS, this.#parts.timeout / 4);
    while (mayWait && !found.stale && this.#now() < until && !flights.equalTo(question)) {
      const neighbour = flights.near(question);
      if (!neighbour || neighbour.down) break;
      this.#steps.push({ step: 'wait', for: 'neighbour' });
      await neighbour.nextChange(until);
      const served = this.#lookAgain(false);
      if (served) return served;
    }
    for (let shared = flights.equalTo(question); shared; shared = flights.equalTo(question)) {
      this.#steps.push({ step: 'wait', for: 'question' });
      const standIn = await this.#standInFor(shared);
      if (standIn) return standIn;
      const { answer } = shared;
      if (answer && isError(answer, ...PERSONAL_FAILURES)) break;
      // The other caller's time may have run out long before ours.
      const cutShort = answer && isError(answer, 'serverTimeout') && shared.deadline <= this.#now() + 1;
      if (!cutShort || this.#deadline - this.#now() < this.#parts.timeout / 4) return this.#shareOf(shared);
    }
    const own = this.#start();
    if (!own) return this.#overloaded();
    return (await this.#standInFor(own)) ?? this.#outcomeOf(own);
  }

  /** Callers of one stale area wait for the first of them, whose answer may settle their location too. */
  async #waitForArea(flight: Flight): Promise<Served | undefined> {
    this.#steps.push({ step: 'wait', for: 'area' });
    const staleAt = Math.min(this.#started + this.#parts.staleAfter, this.#deadline);
    while (!flight.finished && !flight.down && this.#now() < staleAt) await flight.nextChange(staleAt);
    const answered = flight.answer !== undefined && !isFailure(flight.answer);
    return this.#lookAgain(!answered);
  }

  #start(): Flight | undefined {
    const { flights, background } = this.#parts;
    const delegated = this.#delegated;
    const renews = this.#found.stale;
    // Nobody will wait for this one, so it must not take the room of a caller who has no route yet.
    const behind = renews !== undefined && this.#leadsToTrouble(renews);
    return flights.start(delegated, {
      deadline: this.#deadline,
      urgent: delegated.question.emergency && !behind,
      renews,
      onChecks: (checks, target) => background.run(delegated, checks, target),
    });
  }

  /** By the servers that the entry came through, since a dead one says nothing of the rest of its tree. */
  #leadsToTrouble(entry: Entry): boolean {
    const vias = pathOf(entry).map(({ source }) => source);
    return [...this.#delegated.trees[0].servers, ...vias].some((server) => this.#parts.recursion.isTroubled(server));
  }

  /** Upstream may have echoed the call identifiers of the caller who began the flight. */
  #shareOf(flight: Flight): Served {
    const served = this.#outcomeOf(flight);
    const { answer } = served;
    return answer.extensions
      ? { ...served, answer: { ...answer, extensions: withoutCallIds(answer.extensions) } }
      : served;
  }

  #outcomeOf(flight: Flight): Served {
    const answer = flight.answer ?? this.#error('serverTimeout', 'no answer came from upstream in time');
    return isFailure(answer) ? this.#afterFailure(answer) : { answer, rule: 'upstream' };
  }

  /** Waits for the flight, and gives up on it early only where that is safe or the server is known to be down. */
  async #standInFor(flight: Flight): Promise<Served | undefined> {
    this.#disclaimed = flight.disclaimed;
    const staleAt = this.#started + this.#parts.staleAfter;
    // A flight ends by its own deadline, and then knows better than we do why it failed.
    const deadline = this.#deadline + (flight.deadline > this.#deadline ? 0 : 1);
    let served: Served | undefined;
    while (!flight.finished && this.#now() < deadline) {
      const late = this.#now() >= staleAt;
      if (!flight.answer && (late || flight.down)) {
        served = this.#lookAgain(true) ?? (late && flight.down ? this.#doubtfulRoute() : undefined);
        if (served) break;
      }
      await flight.nextChange(late ? deadline : Math.min(staleAt, deadline));
    }
    this.#steps.push(...flight.steps);
    return served;
  }

  #overloaded(): Served {
    return this.#afterFailure(this.#error('serverError', 'too many queries are upstream'));
  }

  #afterFailure(answer: Answer): Served {
    return this.#lookAgain(true) ?? this.#doubtfulRoute() ?? { answer, rule: 'failure' };
  }

  /** The cache may have changed while we waited, so nothing that was found before is served unseen. */
  #lookAgain(orStale: boolean): Served | undefined {
    this.#found = this.#parts.cache.lookUp(this.#delegated.question);
    const { hit, stale } = this.#found;
    if (hit) return fromEntry(hit, this.#now());
    return stale && orStale && !this.#disclaimed.includes(stale.scope)
      ? fromEntry(stale, this.#now(), 'stale')
      : undefined;
  }

  /** These may name the wrong PSAP. */
  #doubtfulRoute(): Served | undefined {
    const { question } = this.#delegated;
    const entry = this.#parts.cache.lastResort(question, this.#disclaimed);
    return entry ? asLastResort(entry, question, this.#parts.name, this.#now()) : this.#fallback();
  }

  #error(kind: 'serverError' | 'serverTimeout', cause: string): Answer {
    this.#steps.push({ step: 'failure', cause });
    return errorAnswer(this.#parts.name, kind, cause);
  }

  #now(): number {
    return this.#parts.clock.now();
  }
}
