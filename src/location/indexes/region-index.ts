import RBush, { type BBox } from 'rbush';
import { type CivicFields, civicFieldsOf, civicFieldsOfQuery, lengthOf } from '../civic.js';
import { type Extent, searchBoxes } from '../geometry/boxes.js';
import type { Box, Location, Position } from '../location.js';
import type { Region } from '../region/region.js';
import { queryShapeOf } from '../shapes/query-shape.js';
import { CivicIndex } from './civic-index.js';
import { type Leaf, SquareCache } from './square-cache.js';

/** Up to here, looking through a list for duplicates is quicker than making a set. */
const MAX_LISTED = 16;
/** Search results are cached by square degree from this many entries. A smaller tree is quick enough. */
const MIN_FOR_SQUARES = 16;
/** The capacity of that cache: room for a large country's states or counties, and a megabyte or two at most. */
const CAPACITY_PER_ENTRY = 96;
const MAX_CAPACITY = 32_768;
/** Filling squares pays only for a set that is searched much more often than it changes. */
const SEARCHES_BEFORE_SQUARES = 100;

/** A node of RBush's tree, as its `toJSON` gives it. */
type Node<T> = BBox & ({ leaf: true; children: Leaf<T>[] } | { leaf: false; children: Node<T>[] });

interface Entry<T> {
  readonly region: Region;
  readonly item: T;
  readonly leaves: readonly Leaf<T>[];
}

/**
 * A changing set of items, each found by its region. It only narrows the search: the caller tests what it returns.
 *
 * @example
 * index.add(record.region, record);
 * index.near(location).filter((record) => record.region.covers(location));
 */
export class RegionIndex<T> {
  readonly #geodetic = new RBush<Leaf<T>>();
  readonly #civic = new CivicIndex<Entry<T>>();
  readonly #entries = new Map<T, Entry<T>[]>();
  /** Cached search results, kept until the next change. */
  #squares: SquareCache<T> | undefined;
  #searchesSinceChange = 0;
  #size = 0;

  /** The number of pairs of a region and an item. */
  get size(): number {
    return this.#size;
  }

  /** Adding the same region and item again changes nothing. */
  add(region: Region, item: T): void {
    const entries = this.#entries.get(item) ?? [];
    if (entries.some((entry) => entry.region === region)) return;
    const leaves = region.boxes.map((box) => ({
      minX: box.west,
      minY: box.south,
      maxX: box.east,
      maxY: box.north,
      item,
    }));
    const entry = { region, item, leaves };
    for (const leaf of leaves) this.#geodetic.insert(leaf);
    for (const boundary of civicBoundariesOf(region)) this.#civic.add(boundary, entry);
    this.#entries.set(item, entries.concat(entry));
    this.#size++;
    this.#changed();
  }

  /** Takes the same `Region` object that was added, not an equal region. */
  remove(region: Region, item: T): void {
    const entries = this.#entries.get(item) ?? [];
    const entry = entries.find((candidate) => candidate.region === region);
    if (!entry) return;
    for (const leaf of entry.leaves) this.#geodetic.remove(leaf);
    for (const boundary of civicBoundariesOf(region)) this.#civic.remove(boundary, entry);
    entries.splice(entries.indexOf(entry), 1);
    if (entries.length === 0) this.#entries.delete(item);
    this.#size--;
    this.#changed();
  }

  /** At least the items whose regions cover the location, each once. */
  near(location: Location): T[] {
    if (location.kind !== 'civic') return this.#meeting(queryShapeOf(location).extent);
    const found: T[] = [];
    if (!this.#civic.isEmpty) this.#civic.someMatching(civicFieldsOfQuery(location), collectInto(found));
    return distinct(found);
  }

  /** The same for a position. */
  at({ lat, lon }: Position): T[] {
    return this.#meeting({ west: lon, south: lat, east: lon, north: lat });
  }

  /** The items whose boxes meet the extent, each once, or undefined if that takes a search of the tree. */
  fewMeeting(extent: Extent): T[] | undefined {
    if (this.#size === 0) return [];
    if (++this.#searchesSinceChange <= SEARCHES_BEFORE_SQUARES || this.#size < MIN_FOR_SQUARES) return undefined;
    this.#squares ??= new SquareCache(this.#geodetic, Math.min(MAX_CAPACITY, CAPACITY_PER_ENTRY * this.#size));
    return this.#squares.meeting(extent);
  }

  /** At least the items whose regions overlap this one, each once. */
  around(region: Region): T[] {
    const found: T[] = [];
    for (const box of region.boxes) this.#search(box, found);
    for (const boundary of civicBoundariesOf(region)) this.#civic.someAgreeing(boundary, collectInto(found));
    return distinct(found);
  }

  /** Visits the items whose boxes meet these, some of them more than once, until `visit` says true. */
  some(boxes: readonly Box[], visit: (item: T) => boolean): boolean {
    const root: Node<T> = this.#geodetic.toJSON();
    return boxes.some((box) => searchBoxes(box).some((piece) => someBelow(root, piece, visit)));
  }

  #changed(): void {
    this.#squares = undefined;
    this.#searchesSinceChange = 0;
  }

  #meeting(extent: Extent): T[] {
    const few = this.fewMeeting(extent);
    if (few) return few;
    const found: T[] = [];
    this.#search(extent, found);
    return distinct(found);
  }

  #search(extent: Extent, found: T[]): void {
    for (const { west, south, east, north } of searchBoxes(extent)) {
      for (const { item } of this.#geodetic.search({ minX: west, minY: south, maxX: east, maxY: north })) {
        found.push(item);
      }
    }
  }
}

/** RBush's own search cannot stop early. */
function someBelow<T>(node: Node<T>, box: Box, visit: (item: T) => boolean): boolean {
  return node.leaf
    ? node.children.some((leaf) => meets(leaf, box) && visit(leaf.item))
    : node.children.some((child) => meets(child, box) && someBelow(child, box, visit));
}

function meets({ minX, minY, maxX, maxY }: BBox, { west, south, east, north }: Box): boolean {
  return minX <= east && maxX >= west && minY <= north && maxY >= south;
}

function civicBoundariesOf(region: Region): CivicFields[] {
  return region.addresses.map(civicFieldsOf).filter((fields) => lengthOf(fields) > 0);
}

function collectInto<T>(found: T[]): (entry: Entry<T>) => boolean {
  return ({ item }) => {
    found.push(item);
    return false;
  };
}

function distinct<T>(items: T[]): T[] {
  if (items.length < 2) return items;
  return items.length > MAX_LISTED ? [...new Set(items)] : items.filter((item, i) => items.indexOf(item) === i);
}
