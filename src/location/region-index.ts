import RBush, { type BBox } from 'rbush';
import { type Extent, searchBoxes } from './boxes.js';
import { type Fields, fieldsOf, fieldsOfQuery, lengthOf } from './civic.js';
import { CivicIndex } from './civic-index.js';
import { footprintOf } from './footprint.js';
import type { Location } from './location.js';
import type { Region } from './region.js';

/** Up to here, looking through a list for duplicates is quicker than making a set. */
const MAX_LISTED = 16;

interface Leaf<T> extends BBox {
  readonly item: T;
}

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
  #size = 0;

  /** The number of pairs of a region and an item. */
  get size(): number {
    return this.#size;
  }

  /** A pair that is here already stays as it is. */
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
  }

  /** Takes the very region that was added, not an equal one. */
  remove(region: Region, item: T): void {
    const entries = this.#entries.get(item) ?? [];
    const entry = entries.find((candidate) => candidate.region === region);
    if (!entry) return;
    for (const leaf of entry.leaves) this.#geodetic.remove(leaf);
    for (const boundary of civicBoundariesOf(region)) this.#civic.remove(boundary, entry);
    entries.splice(entries.indexOf(entry), 1);
    if (entries.length === 0) this.#entries.delete(item);
    this.#size--;
  }

  /** At least the items whose regions cover the location, each once. */
  near(location: Location): T[] {
    const found: T[] = [];
    if (location.kind !== 'civic') this.#search(footprintOf(location).extent, found);
    else if (!this.#civic.isEmpty) this.#civic.someMatching(fieldsOfQuery(location), collectInto(found));
    return distinct(found);
  }

  /** At least the items whose regions overlap this one, each once. */
  around(region: Region): T[] {
    const found: T[] = [];
    for (const box of region.boxes) this.#search(box, found);
    for (const boundary of civicBoundariesOf(region)) this.#civic.someAgreeing(boundary, collectInto(found));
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

function civicBoundariesOf(region: Region): Fields[] {
  return region.addresses.map(fieldsOf).filter((fields) => lengthOf(fields) > 0);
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
