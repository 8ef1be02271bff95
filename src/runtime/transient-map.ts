/** The map is copied after this many deletions plus its size, so the cost of a deletion stays constant. */
const MIN_DELETIONS = 32;

/**
 * A long-lived map of short-lived things, such as the queries in flight.
 *
 * As entries come and go, V8 moves a `Map` to one new table after another, and each old table keeps its entries and
 * points to the next. Once one of them is in the old generation, no minor collection can free any that follow, nor the
 * finished queries in them. Starting a new `Map` now and then cuts that chain.
 */
export class TransientMap<Key, Value> {
  #map = new Map<Key, Value>();
  #deletions = 0;

  get size(): number {
    return this.#map.size;
  }

  get(key: Key): Value | undefined {
    return this.#map.get(key);
  }

  set(key: Key, value: Value): void {
    this.#map.set(key, value);
  }

  delete(key: Key): boolean {
    if (!this.#map.delete(key)) return false;
    if (++this.#deletions > MIN_DELETIONS + this.#map.size) {
      this.#map = new Map(this.#map);
      this.#deletions = 0;
    }
    return true;
  }

  /** Oldest first. A loop that changes the map may still meet a value that it has deleted, and miss one that it has set. */
  values(): Iterable<Value> {
    return this.#map.values();
  }
}
