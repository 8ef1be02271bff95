/** Observations in the shared store: a value for each cell, and for each tile of cells a list of those that have one. */
import { z } from 'zod';
import type { Position } from '../../location/location.js';
import { boxOfSquare, CELLS_PER_DEGREE, type Cell, squareAt } from '../observations/cell.js';
import { metresTo, rangeAround } from '../observations/nearest.js';
import type { Observation } from '../observations/observations.js';
import { fromText, toText } from '../storage/format.js';
import { decodeCell, decodeObserved, encodeCell, encodeObserved } from '../storage/observation-format.js';
import type { Keys } from './keys.js';
import type { SharedStore } from './shared-store.js';

/** Squares along a tile's side. With two cells for each square, a tile stays under the most members of a list. */
const TILE_SIDE = 15;
/** Enough for 25 km up to the polar circles. Beyond them, the tiles furthest east and west are not read. */
const MAX_TILES = 40;
/** The very nearest may have been flushed or evicted. */
const MAX_NEAREST = 4;

export interface StoredObservation {
  readonly observation: Observation;
  /** The number of the last flush known when its query left. */
  readonly sequence: number;
}

export function observationText({ observation, sequence }: StoredObservation): string {
  return toText({ observation: { ...encodeObserved(observation.observed), ...encodeCell(observation), sequence } });
}

export function tileOf(square: number): string {
  const { south, west } = boxOfSquare(square);
  return [south, west].map((degrees) => Math.floor(Math.round(degrees * CELLS_PER_DEGREE) / TILE_SIDE)).join('.');
}

export class SharedObservations {
  readonly #store: SharedStore;
  readonly #keys: Keys;

  constructor(store: SharedStore, keys: Keys) {
    this.#store = store;
    this.#keys = keys;
  }

  /** The cell's observation, or nothing. */
  async at(scope: string, cell: Cell): Promise<StoredObservation[]> {
    const text = await this.#store.get(this.#keys.observation(scope, cell)).catch(() => undefined);
    const stored = fromText(text, ({ observation: record }) => ({
      observation: decodeCell(record, decodeObserved(record)),
      sequence: z.object({ sequence: z.number() }).parse(record).sequence,
    }));
    // A sound record under the wrong key would speak for another place.
    return stored?.observation.cell === cell && stored.observation.observed.scope === scope ? [stored] : [];
  }

  /** The few nearest to `centre`, which lies in the cell `own`. It takes two round trips. */
  async nearest(
    scope: string,
    own: number,
    centre: Position,
    within: number,
    now: number,
  ): Promise<StoredObservation[]> {
    const lists = tilesAround(centre, within).map((tile) =>
      this.#store.members(this.#keys.tile(scope, tile), now).catch(() => []),
    );
    const nearest = (await Promise.all(lists))
      .flat()
      .map((member) => ({ cell: Number(member), metres: metresTo(Number(member), own, centre) }))
      .filter(({ metres }) => metres <= within)
      .sort((a, b) => a.metres - b.metres)
      .slice(0, MAX_NEAREST);
    return (await Promise.all(nearest.map(({ cell }) => this.at(scope, cell)))).flat();
  }
}

function tilesAround(centre: Position, within: number): string[] {
  const { rows, columns } = rangeAround(centre, within);
  const span = ([first, last]: readonly [number, number]): number[] => {
    const from = Math.floor(first / TILE_SIDE);
    return Array.from({ length: Math.floor(last / TILE_SIDE) - from + 1 }, (_, i) => (from + i) * TILE_SIDE);
  };
  const middle = (columns[0] + columns[1] - TILE_SIDE) / 2;
  return span(columns)
    .sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle))
    .flatMap((column) => span(rows).map((row) => tileOf(squareAt(row, column))))
    .slice(0, MAX_TILES);
}
