import type { Cache } from '../../cache/cache.js';
import type { Check } from '../../cache/checks.js';
import { type Entry, pathOf } from '../../cache/entry.js';
import type { Question, Tree } from '../../cache/question.js';
import type { LocatedQuery } from '../../lost/messages.js';
import { TransientMap } from '../../runtime/transient-map.js';
import type { BoundaryNeed } from '../boundary-form.js';
import type { Recursion } from '../recursion.js';
import type { Capacity } from './capacity.js';
import { Flight, type FlightDependencies } from './flight.js';
import { NearbyFlights } from './nearby.js';

const MAX_KEY_LENGTH = 1024;

/** A query that the coverage table gives to trees. */
export interface DelegatedQuery {
  readonly query: LocatedQuery;
  readonly trees: readonly Tree[];
  readonly question: Question;
  /** The address that it came from, if it came over the network. */
  readonly client?: string;
}

export interface FlightOptions {
  readonly deadline: number;
  /** An emergency caller waits for it. */
  readonly urgent: boolean;
  /** The entry that it would renew. */
  readonly renews?: Entry;
  readonly boundaryNeed: BoundaryNeed;
  /** It is to confirm a fresh area in its cell. */
  readonly confirms?: boolean;
  /** Takes what the cache wants checked, and the name or URL that answered. */
  readonly onChecks: (checks: readonly Check[], target: string | undefined) => void;
}

export interface FlightParts extends FlightDependencies {
  readonly cache: Cache;
  readonly recursion: Recursion;
  readonly capacity: Capacity;
}

/** The table of questions in flight. Every answer passes through it into the cache. */
export class FlightTable {
  readonly #parts: FlightParts;
  readonly #byQuestion = new TransientMap<string, Flight>();
  readonly #byArea = new TransientMap<string, Flight>();
  readonly #byCell = new TransientMap<string, Flight>();
  readonly #nearby = new NearbyFlights();

  constructor(parts: FlightParts) {
    this.#parts = parts;
  }

  /** The flight with the same question. */
  equalTo(question: Question): Flight | undefined {
    const flight = this.#byQuestion.get(keyOf(question));
    // A caller who comes after a flush or an expiry does not get an answer that was asked for before it.
    return flight && flight.generation === this.#parts.cache.generation ? flight : undefined;
  }

  /** The flight that may renew this area. */
  renewing(area: Entry): Flight | undefined {
    return this.#byArea.get(area.id);
  }

  /** A flight from nearby, if it is likely to bring an area. */
  near(question: Question): Flight | undefined {
    return this.#nearby.near(question, this.#parts.clock.now());
  }

  /** A flight whose answer may confirm an area in the question's cell. */
  inCellOf(question: Question): Flight | undefined {
    return this.#byCell.get(cellKeyOf(question));
  }

  /** Undefined if too many are in flight. */
  start(delegated: DelegatedQuery, options: FlightOptions): Flight | undefined {
    const { clock, cache, capacity, report } = this.#parts;
    const release = capacity.take(options.urgent, delegated.client);
    if (!release) return undefined;
    const flight = new Flight(options.deadline, this.#parts);
    flight.lastPath = options.renews && pathOf(options.renews);
    flight.boundaryNeed = options.boundaryNeed;
    flight.emergency = delegated.question.emergency && delegated.query.type === 'findService';
    flight.generation = cache.generation;
    const { question } = delegated;
    const area = options.renews?.kind === 'area' ? options.renews.id : undefined;
    const cell = options.confirms ? cellKeyOf(question) : undefined;
    this.#byQuestion.set(keyOf(question), flight);
    if (area) this.#byArea.set(area, flight);
    if (cell) this.#byCell.set(cell, flight);
    const leave = this.#nearby.add(question, flight);

    const finish = (): void => {
      unlist(this.#byQuestion, keyOf(question), flight);
      if (area) unlist(this.#byArea, area, flight);
      if (cell) unlist(this.#byCell, cell, flight);
      leave(clock.now());
      release();
      flight.finish();
    };
    this.#run(delegated, flight, finish, options).catch((error: unknown) => report({ event: 'fault', error }));
    return flight;
  }

  async #run(
    { query, trees, question }: DelegatedQuery,
    flight: Flight,
    finish: () => void,
    options: FlightOptions,
  ): Promise<void> {
    const { cache, recursion } = this.#parts;
    const stamp = cache.stamp(question);
    let target: string | undefined;
    try {
      const result = await recursion.ask(query, trees, flight, (answer, tree) => {
        flight.disclaimed.push(...question.scopesOf(tree));
        cache.disclaimed(question, { answer, tree, stamp });
      });
      target = result.target;
      flight.answer = result.answer;

      const fetched = { answer: result.answer, tree: result.tree, stamp, byReference: flight.byReference };
      const centre = result.centre && cache.question({ ...query, location: result.centre }, trees);
      flight.result = await (centre ? cache.storeByCentre(question, centre, fetched) : cache.store(question, fetched));
      const { answer, grade, reason, stored } = flight.result;
      flight.answer = answer;
      flight.steps.push({ step: 'grade', grade, reason, stored: stored !== undefined });
    } finally {
      finish();
    }
    options.onChecks(flight.result.checks, target);
  }
}

/** A later flight may have taken the key. */
function unlist(table: TransientMap<string, Flight>, key: string, flight: Flight): void {
  if (table.get(key) === flight) table.delete(key);
}

/** At a NO-CACHE server nothing else needs the hash, so it is made only where a map would be slow without it. */
function keyOf(question: Question): string {
  return question.text.length <= MAX_KEY_LENGTH ? question.text : question.key;
}

function cellKeyOf({ cell, scope }: Question): string {
  return `${cell} ${scope}`;
}
