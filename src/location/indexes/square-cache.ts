import type RBush from 'rbush';
import type { BBox } from 'rbush';
import type { Extent } from '../geometry/boxes.js';

/** In a square with more boxes than this, a search of the tree is quicker. */
const MAX_IN_SQUARE = 128;
/** In the place of a start, for a square that has no list. */
const UNLISTED = -1;

export interface Leaf<T> extends BBox {
  readonly item: T;
}

/**
 * Remembers which boxes of a tree meet each square degree. Most callers lie within one, whose few boxes are far quicker
 * to go through than the tree. It must be thrown away when the tree changes.
 */
export class SquareCache<T> {
  readonly #tree: RBush<Leaf<T>>;
  readonly #capacity: number;
  /** Where each square's list starts in `#items`. */
  readonly #starts = new Map<number, number>();
  /** The lists one after another, each ended by undefined. Arrays of their own would cost a lookup more reads from memory. */
  readonly #items: (T | undefined)[] = [];
  /** Four for each of `#items`: west, south, east and north. */
  readonly #sides: number[] = [];

  /** `capacity` bounds the squares and the members of their lists together, which take about 40 bytes each. */
  constructor(tree: RBush<Leaf<T>>, capacity: number) {
    this.#tree = tree;
    this.#capacity = capacity;
  }

  /** The items whose boxes meet the extent, each once. Undefined if the tree has to be searched. */
  meeting({ west, south, east, north }: Extent): T[] | undefined {
    const lon = Math.floor(west);
    const lat = Math.floor(south);
    if (!(east < lon + 1 && north < lat + 1 && lon > -180 && lon < 179)) return undefined;
    const start = this.#starts.get(keyOf(lon, lat)) ?? this.#fill(lon, lat);
    if (start === UNLISTED) return undefined;
    const sides = this.#sides;
    const found: T[] = [];
    for (let i = start, item = this.#items[i]; item !== undefined; item = this.#items[++i]) {
      const meets =
        sides[4 * i] <= east && sides[4 * i + 1] <= north && sides[4 * i + 2] >= west && sides[4 * i + 3] >= south;
      if (meets && !found.includes(item)) found.push(item);
    }
    return found;
  }

  #fill(lon: number, lat: number): number {
    if (this.#starts.size + this.#items.length >= this.#capacity) return UNLISTED;
    const leaves = this.#tree.search({ minX: lon, minY: lat, maxX: lon + 1, maxY: lat + 1 });
    const start = leaves.length > MAX_IN_SQUARE ? UNLISTED : this.#append(leaves);
    this.#starts.set(keyOf(lon, lat), start);
    return start;
  }

  #append(leaves: readonly Leaf<T>[]): number {
    const start = this.#items.length;
    for (const { item, minX, minY, maxX, maxY } of leaves) {
      this.#items.push(item);
      this.#sides.push(minX, minY, maxX, maxY);
    }
    this.#items.push(undefined);
    this.#sides.push(0, 0, 0, 0);
    return start;
  }
}

function keyOf(lon: number, lat: number): number {
  return lat * 360 + lon;
}
