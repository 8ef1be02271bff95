import { LRUCache } from 'lru-cache';
import type { Question } from '../../cache/question.js';
import type { Position } from '../../location/location.js';
import { centreOf, distance } from '../../location/measure.js';
import { TransientMap } from '../../runtime/transient-map.js';
import type { Flight } from './flight.js';

/** Callers this close to each other, as at one accident, are likely to be in one area. */
const NEAR_METRES = 1100;
/** Cells of 0.01° of latitude are about that high, and as wide at 60° as cells of 0.02° of longitude. */
const CELLS_PER_DEGREE = 100;
/** How long callers stop waiting for each other where an answer was no area. */
const NO_AREA_MS = 60_000;
const MAX_NO_AREA_CELLS = 10_000;
/** More than a row has cells, so that no two cells get one number. */
const ROW = 2 ** 15;
/** What is added to a cell's number to get its own and those of the eight around it. */
const AROUND = [0, -1, 1, -ROW, -ROW - 1, -ROW + 1, ROW, ROW - 1, ROW + 1];

interface Listing {
  readonly flight: Flight;
  readonly scope: string;
  readonly centre: Position;
}

/** Finds a flight from nearby, whose answer may serve a caller too. */
export class NearbyFlights {
  readonly #byCell = new TransientMap<number, Listing[]>();
  /** By cell, whatever the service: callers who do not wait cost only a query each. */
  readonly #noAreaUntil = new LRUCache<number, number>({ max: MAX_NO_AREA_CELLS });

  near(question: Question, now: number): Flight | undefined {
    const centre = this.#byCell.size > 0 && centreIn(question);
    if (!centre) return undefined;
    const { scope } = question;
    const cell = cellOf(centre);
    const isNear = (other: Listing): boolean => other.scope === scope && distance(centre, other.centre) <= NEAR_METRES;
    const gaveNoArea = (step: number): boolean => now < (this.#noAreaUntil.get(cell + step) ?? 0);
    for (const step of AROUND) {
      const found = this.#byCell.get(cell + step)?.find(isNear);
      if (found) return AROUND.some(gaveNoArea) ? undefined : found.flight;
    }
    return undefined;
  }

  /** Returns the way to take the flight off the list again. */
  add(question: Question, flight: Flight): (now: number) => void {
    const centre = centreIn(question);
    if (!centre) return () => {};
    const cell = cellOf(centre);
    const listing = { flight, scope: question.scope, centre };
    const listings = this.#byCell.get(cell) ?? [];
    if (listings.push(listing) === 1) this.#byCell.set(cell, listings);
    return (now) => {
      if (listings.length === 1) this.#byCell.delete(cell);
      else listings.splice(listings.indexOf(listing), 1);
      if (flight.result?.grade !== 'area') this.#noAreaUntil.set(cell, now + NO_AREA_MS);
    };
  }
}

function centreIn({ plain, byArea, location }: Question): Position | undefined {
  return plain && byArea && location.kind !== 'civic' ? centreOf(location) : undefined;
}

function cellOf({ lat, lon }: Position): number {
  return Math.floor(lat * CELLS_PER_DEGREE) * ROW + Math.floor((lon * CELLS_PER_DEGREE) / 2);
}
