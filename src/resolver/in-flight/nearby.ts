import { LRUCache } from 'lru-cache';
import type { Question } from '../../cache/question.js';
import type { Position } from '../../location/location.js';
import { centreOf, distance } from '../../location/measure.js';
import { digest } from '../../runtime/digest.js';
import type { Flight } from './flight.js';

/** Callers this close to each other, as at one accident, are likely to be in one area. */
const NEAR_METRES = 1100;
/** Cells of 0.01° of latitude are about that high, and as wide at 60° as cells of 0.02° of longitude. */
const CELLS_PER_DEGREE = 100;
/** How long callers stop waiting for each other where an answer was no area. */
const NO_AREA_MS = 60_000;
const MAX_NO_AREA_CELLS = 10_000;

/** Finds a flight from nearby, whose answer may serve a caller too. */
export class NearbyFlights {
  readonly #flights = new Map<string, Map<Flight, Position>>();
  readonly #noAreaUntil = new LRUCache<string, number>({ max: MAX_NO_AREA_CELLS });

  near(question: Question, now: number): Flight | undefined {
    const centre = this.#flights.size > 0 && centreIn(question);
    if (!centre) return undefined;
    const cells = [0, -1, 1].flatMap((north) => [0, -1, 1].map((east) => cellOf(question, centre, north, east)));
    for (const cell of cells) {
      for (const [flight, position] of this.#flights.get(cell) ?? []) {
        if (distance(centre, position) > NEAR_METRES) continue;
        return cells.some((one) => now < (this.#noAreaUntil.get(digest(one)) ?? 0)) ? undefined : flight;
      }
    }
    return undefined;
  }

  /** Returns the way to take the flight off the list again. */
  add(question: Question, flight: Flight): (now: number) => void {
    const centre = centreIn(question);
    if (!centre) return () => {};
    const cell = cellOf(question, centre, 0, 0);
    const flights = this.#flights.get(cell) ?? new Map<Flight, Position>();
    this.#flights.set(cell, flights.set(flight, centre));
    return (now) => {
      flights.delete(flight);
      if (flights.size === 0) this.#flights.delete(cell);
      // The digest is short, and does not keep the query's text alive as the cell's name would.
      if (flight.result?.grade !== 'area') this.#noAreaUntil.set(digest(cell), now + NO_AREA_MS);
    };
  }
}

function centreIn({ plain, byArea, location }: Question): Position | undefined {
  return plain && byArea && location.kind !== 'civic' ? centreOf(location) : undefined;
}

function cellOf({ scope }: Question, { lat, lon }: Position, north: number, east: number): string {
  return `${Math.floor(lat * CELLS_PER_DEGREE) + north} ${Math.floor((lon * CELLS_PER_DEGREE) / 2) + east} ${scope}`;
}
