import type { Steps } from '../../runtime/steps.js';
import { distance, metresPerDegreeEast, metresPerDegreeNorth, wrapLongitude } from '../geometry/geodesy.js';
import type { Box, Position } from '../location.js';
import { isOverBudget, spend } from '../work.js';

/** Up to here, measuring the way to each point is as quick as dividing them further. */
const MAX_LEAF = 8;
/** Distances are good to a millimetre, and a cell must never seem farther than a point in it. */
const SLACK_METRES = 0.01;
/** Dividing a cell of this size, and all the cells in it, takes a fraction of a millisecond. */
const MAX_UNPREPARED = 128;
/** What it costs to sort a point into one half of its cell, and to measure the way to it. */
const LOOKS_PER_DIVISION = 4;
const LOOKS_PER_DISTANCE = 40;

export interface PointFilter<T> {
  keeps(item: T): boolean;
  /** False only if the filter keeps none of the `count` items in this box. */
  mayKeep?(box: Box, count: number): boolean;
}

/** The items from `start` to before `end` in the index's order, none farther than `radius` from `centre`. */
interface Cell {
  readonly start: number;
  readonly end: number;
  readonly box: Box;
  readonly centre: Position;
  readonly radius: number;
  halves?: readonly [Cell, Cell];
}

/**
 * A fixed set of items, found by their distance on the ellipsoid. Cells are ruled out by the triangle inequality, so
 * the poles and the 180th meridian are no special case. A small cell is divided when a search first enters it.
 *
 * @example new PointIndex(shops).nearest({ lat: 48.2, lon: 16.3 }, 10, { keeps: (shop) => shop.isOpen });
 */
export class PointIndex<T extends { readonly at: Position }> {
  readonly #items: readonly T[];
  readonly #lons: Float64Array;
  readonly #lats: Float64Array;
  readonly #order: Uint32Array;
  readonly #root: Cell;

  constructor(items: readonly T[]) {
    this.#items = items;
    this.#lons = new Float64Array(items.length);
    this.#lats = new Float64Array(items.length);
    this.#order = new Uint32Array(items.length);
    for (let i = 0; i < items.length; i++) {
      this.#lons[i] = wrapLongitude(items[i].at.lon);
      this.#lats[i] = items[i].at.lat;
      this.#order[i] = i;
    }
    this.#root = this.#cellOf(0, items.length);
  }

  /** Divides the large cells, which the first searches would otherwise do in one piece. */
  *prepare(): Steps {
    const cells = [this.#root];
    for (const cell of cells) {
      if (cell.end - cell.start > MAX_UNPREPARED) cells.push(...(this.#halvesOf(cell) ?? []));
      yield;
    }
  }

  /** At most `count`, the nearest first, with ties going to the earlier item. It stops early if a budget runs out. */
  nearest(from: Position, count: number, filter: PointFilter<T>): T[] {
    const best: { index: number; metres: number }[] = [];
    const offer = (index: number) => {
      spend(LOOKS_PER_DISTANCE);
      const metres = distance(from, this.#items[index].at);
      const isBehind = (other: (typeof best)[number]) => (other.metres - metres || other.index - index) < 0;
      const place = best.findLastIndex(isBehind) + 1;
      if (place >= count || !filter.keeps(this.#items[index])) return;
      best.splice(place, 0, { index, metres });
      if (best.length > count) best.pop();
    };
    const visit = (cell: Cell, toCentre: number) => {
      if (best.length === count && toCentre - cell.radius > best[count - 1].metres) return;
      spend(2 * LOOKS_PER_DISTANCE);
      if (isOverBudget() || filter.mayKeep?.(cell.box, cell.end - cell.start) === false) return;
      const halves = this.#halvesOf(cell);
      if (!halves) {
        for (let i = cell.start; i < cell.end && !isOverBudget(); i++) offer(this.#order[i]);
        return;
      }
      const metres = halves.map(({ centre }) => distance(from, centre));
      const nearer = metres[0] <= metres[1] ? 0 : 1;
      visit(halves[nearer], metres[nearer]);
      visit(halves[1 - nearer], metres[1 - nearer]);
    };
    if (this.#items.length > 0 && count > 0) visit(this.#root, 0);
    return best.map(({ index }) => this.#items[index]);
  }

  #halvesOf(cell: Cell): Cell['halves'] {
    const { start, end, box, centre, radius } = cell;
    if (cell.halves || end - start <= MAX_LEAF || radius < 2 * SLACK_METRES) return cell.halves;
    const { width, height } = sizeOf(box);
    const [values, middle] = width > height ? [this.#lons, centre.lon] : [this.#lats, centre.lat];
    spend(LOOKS_PER_DIVISION * (end - start));
    const split = start + partition(this.#order.subarray(start, end), values, middle);
    if (split > start && split < end) cell.halves = [this.#cellOf(start, split), this.#cellOf(split, end)];
    return cell.halves;
  }

  #cellOf(start: number, end: number): Cell {
    const box = boxAround(this.#order.subarray(start, end), this.#lons, this.#lats);
    const { west, south, east, north } = box;
    const { width, height } = sizeOf(box);
    const centre = { lat: (south + north) / 2, lon: (west + east) / 2 };
    return { start, end, box, centre, radius: Math.hypot(width, height) / 2 + SLACK_METRES };
  }
}

// These two loops end their functions. V8 compiles a long loop while it first runs, and would leave the compiled code
// again at every call for whatever stood after it, which makes indexing ten times as slow.

/** Moves the indexes whose values are below `limit` to the front, and counts them. */
function partition(indexes: Uint32Array, values: Float64Array, limit: number): number {
  let below = 0;
  for (let i = 0; i < indexes.length; i++) {
    const index = indexes[i];
    if (values[index] >= limit) continue;
    indexes[i] = indexes[below];
    indexes[below++] = index;
  }
  return below;
}

function boxAround(indexes: Uint32Array, lons: Float64Array, lats: Float64Array): Box {
  const box = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
  for (let i = 0; i < indexes.length; i++) {
    const lon = lons[indexes[i]];
    const lat = lats[indexes[i]];
    if (lon < box.west) box.west = lon;
    if (lon > box.east) box.east = lon;
    if (lat < box.south) box.south = lat;
    if (lat > box.north) box.north = lat;
  }
  return box;
}

/** Degrees count as the most metres that they have in the box, so no straight way across it is longer. */
function sizeOf({ west, south, east, north }: Box): { width: number; height: number } {
  return {
    width: (east - west) * metresPerDegreeEast(Math.max(0, south, -north)),
    height: (north - south) * metresPerDegreeNorth(Math.max(north, -south)),
  };
}
