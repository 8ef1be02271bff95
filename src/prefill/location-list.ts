/** The rows of a sheet of locations, as places to ask about. */
import type { Location } from '../location/location.js';
import type { Steps } from '../runtime/steps.js';
import type { Gain } from './gain.js';
import type { Places, Shares } from './pass.js';

export interface ListedLocation {
  /** As a spreadsheet numbers it. */
  readonly row: number;
  readonly location: Location;
  /** In the place of the services that are asked for otherwise. */
  readonly service?: string;
}

export interface MissedRow {
  readonly row: number;
  readonly reason: string;
}

/** The rows to ask for each service: a row's own, or else every one of `services`. */
export function* rowsByService(
  rows: readonly ListedLocation[],
  services: readonly string[],
): Steps<Map<string, ListedLocation[]>> {
  const lists = new Map<string, ListedLocation[]>();
  for (const row of rows) {
    for (const service of row.service ? [row.service] : new Set(services)) {
      const list = lists.get(service) ?? [];
      lists.set(service, list);
      list.push(row);
    }
    yield;
  }
  return lists;
}

export class LocationList implements Places<ListedLocation> {
  /** As a SIP proxy asks. The resolver still fetches the boundaries that it can use. */
  readonly serviceBoundary = 'reference';
  readonly #rows: readonly ListedLocation[];
  readonly #routes = new Set<string>();
  readonly #missed = new Map<number, string>();
  #asked = 0;
  #covered = 0;

  constructor(rows: readonly ListedLocation[]) {
    this.#rows = rows;
  }

  get routes(): number {
    return this.#routes.size;
  }

  *missed(): Generator<MissedRow> {
    for (const [row, reason] of this.#missed) yield { row, reason };
  }

  *next(): Steps<ListedLocation | undefined> {
    yield;
    return this.#asked < this.#rows.length ? this.#rows[this.#asked++] : undefined;
  }

  *note({ row }: ListedLocation, { route, reason = '' }: Gain): Steps<boolean> {
    yield;
    if (route === undefined) {
      this.#missed.set(row, reason);
      return false;
    }
    this.#missed.delete(row);
    this.#routes.add(route);
    this.#covered++;
    return true;
  }

  *estimate(): Steps<Shares> {
    yield;
    return { done: this.#asked / this.#rows.length, covered: this.#covered / this.#rows.length };
  }
}
