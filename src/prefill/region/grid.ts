/**
 * Covers ground for which no boundary comes, with points so close together that every caller has one nearby. The points
 * are the middles of the cache's cells, and are the same on every node and in every round.
 */
import { boxOfSquare, CELLS_PER_DEGREE, DEGREE_METRES, gridIndexOf, squareAt } from '../../cache/observations/cell.js';
import { metresTo } from '../../cache/observations/nearest.js';
import { RADIANS } from '../../location/geometry/geodesy.js';
import type { Position } from '../../location/location.js';
import { rounded } from '../../location/measure.js';
import type { TargetArea } from './target-area.js';

const COLUMNS = 360 * CELLS_PER_DEGREE;
const LAST_ROW = 90 * CELLS_PER_DEGREE - 1;
/** How often a square is halved where its corners differ. Each time doubles the queries along a border. */
const HALVINGS = 2;
/** Bounds the memory. At five queries a second they take more than a day. */
const MAX_POINTS = 500_000;

/** A point that was asked about and has no route, as at sea. */
const NO_ROUTE = Symbol();
/** A point that is not ours to ask about, has a boundary, or failed. It says nothing of where a border runs. */
const UNKNOWN = Symbol();
type Value = string | typeof NO_ROUTE | typeof UNKNOWN;

/** Its corners, as rows and columns of cells. Columns count eastward from longitude 0. */
interface GridSquare {
  readonly south: number;
  readonly west: number;
  readonly north: number;
  readonly east: number;
}

/**
 * It spreads from each point that got a route to the squares around it, and so stops at a coast. All squares get their
 * corners before any is halved, so that every caller has some route early on.
 */
export class Grid {
  /** Metres. No side of a square is longer, unless a cell's is. */
  readonly distance: number;
  readonly #rowStep: number;
  readonly #columnStep: number;
  readonly #isWanted: (at: Position) => boolean;
  /** These two are keyed by cell. A square's is that of its south-western corner. */
  readonly #values = new Map<number, Value>();
  readonly #routedCells = new Map<number, number[]>();
  readonly #needCorners = new Map<number, GridSquare>();
  readonly #needHalving = new Map<number, GridSquare>();

  constructor({ pieces }: TargetArea, distance: number, isWanted: (at: Position) => boolean) {
    // Cells are widest where the ground comes nearest to the equator.
    const latitude = pieces
      .flatMap(({ boxes }) => boxes)
      .reduce((least, { south, north }) => Math.min(least, Math.max(0, south, -north)), 90);
    const rows = (distance / DEGREE_METRES) * CELLS_PER_DEGREE;
    this.distance = distance;
    this.#rowStep = Math.max(1, Math.floor(rows));
    this.#columnStep = Math.max(1, Math.floor(rows / Math.cos(latitude * RADIANS)));
    this.#isWanted = isWanted;
  }

  get isFull(): boolean {
    return this.#values.size >= MAX_POINTS;
  }

  /** Yields after each square. Returns undefined when there is nowhere left to ask. */
  *next(): Generator<void, Position | undefined> {
    if (this.isFull) return undefined;
    for (const [key, square] of this.#needCorners) {
      const at = this.#openPoint(square, 0);
      if (at) return at;
      this.#needCorners.delete(key);
      this.#needHalving.set(key, square);
      yield;
    }
    for (const [key, square] of this.#needHalving) {
      const at = this.#openPoint(square, HALVINGS);
      if (at) return at;
      this.#needHalving.delete(key);
      yield;
    }
    return undefined;
  }

  addRoute(at: Position, route: string): void {
    const [row, column] = [gridIndexOf(at.lat), gridIndexOf(at.lon)];
    const cell = squareAt(row, column);
    if (typeof this.#values.get(cell) !== 'string') {
      const key = keyOf(this.#squareAround(row, column));
      this.#routedCells.set(key, [...(this.#routedCells.get(key) ?? []), cell]);
    }
    this.#values.set(cell, route);
    // A point on an edge also belongs to the squares to its south and west.
    for (const south of [0, 1]) {
      for (const west of [0, 1]) {
        const square = this.#squareAround(row - south, column - west);
        this.#needCorners.set(keyOf(square), square);
      }
    }
  }

  addEmpty(at: Position, failed: boolean): void {
    const cell = squareAt(gridIndexOf(at.lat), gridIndexOf(at.lon));
    if (typeof this.#values.get(cell) !== 'string') this.#values.set(cell, failed ? UNKNOWN : NO_ROUTE);
  }

  /** Whether a point with a route is so near, as the cache measures it. */
  hasRouteWithin(metres: number, at: Position): boolean {
    const [row, column] = [gridIndexOf(at.lat), gridIndexOf(at.lon)];
    const own = squareAt(row, column);
    const isNear = (cell: number): boolean => metresTo(cell, own, at) <= metres;
    return [0, 1, -1].some((north) =>
      [0, 1, -1].some((east) => {
        const square = this.#squareAround(row + north * this.#rowStep, column + east * this.#columnStep);
        return this.#routedCells.get(keyOf(square))?.some(isNear);
      }),
    );
  }

  #squareAround(row: number, column: number): GridSquare {
    const south = Math.floor(row / this.#rowStep) * this.#rowStep;
    const west = Math.floor(((column + 2 * COLUMNS) % COLUMNS) / this.#columnStep) * this.#columnStep;
    return {
      south: Math.max(south, -LAST_ROW),
      west,
      north: Math.min(south + this.#rowStep, LAST_ROW),
      east: Math.min(west + this.#columnStep, COLUMNS),
    };
  }

  /** A point of the square that is still to be asked about: a corner, or else one of a part whose corners differ. */
  #openPoint(square: GridSquare, halvings: number): Position | undefined {
    const values = new Set<Value>();
    for (const cell of cornersOf(square)) {
      const value = this.#values.get(cell);
      if (value === undefined && this.#isWanted(middleOf(cell))) return middleOf(cell);
      values.add(value ?? UNKNOWN);
    }
    const known = [...values].filter((value) => value !== UNKNOWN);
    // At the edge of the ground, halving once brings every caller within reach of a point.
    const differ = (halvings === HALVINGS ? values.size : known.length) > 1;
    if (halvings === 0 || !differ || !known.some((value) => typeof value === 'string')) return undefined;
    for (const part of partsOf(square)) {
      const at = this.#openPoint(part, halvings - 1);
      if (at) return at;
    }
    return undefined;
  }
}

function keyOf({ south, west }: GridSquare): number {
  return squareAt(south, west);
}

function cornersOf({ south, west, north, east }: GridSquare): number[] {
  return [squareAt(south, west), squareAt(south, east), squareAt(north, west), squareAt(north, east)];
}

/** Its quarters. A side that is one cell long stays whole. */
function partsOf({ south, west, north, east }: GridSquare): GridSquare[] {
  return halvesOf(south, north).flatMap(([south, north]) =>
    halvesOf(west, east).map(([west, east]) => ({ south, west, north, east })),
  );
}

function halvesOf(from: number, to: number): [number, number][] {
  const middle = Math.floor((from + to) / 2);
  if (middle === from) return [[from, to]];
  return [
    [from, middle],
    [middle, to],
  ];
}

function middleOf(cell: number): Position {
  const { west, south, east, north } = boxOfSquare(cell);
  return rounded({ lat: (south + north) / 2, lon: (west + east) / 2 });
}
