import type { Mapping, Via } from '../../lost/messages.js';
import { digest } from '../../runtime/digest.js';
import { heapBytes } from '../entry.js';
import type { Cell } from './cell.js';

/** A mapping without its boundary. It is held once, for all the cells in which upstream gave it. */
export interface ObservedMapping {
  readonly scope: string;
  readonly route: string;
  readonly mapping: Mapping;
  /** The servers after us that it came through. */
  readonly path: readonly Via[];
}

/** Which mapping upstream last gave in a cell, for one tree and service. */
export interface Observation {
  readonly cell: Cell;
  readonly observed: ObservedMapping;
  /** When its query left. */
  time: number;
  /** It confirms nothing from then on. */
  freshUntil: number;
  /** Upstream has also given this other route in the cell, which counts until then. */
  mixed: { readonly route: string; readonly until: number } | undefined;
}

interface HeldMapping extends ObservedMapping {
  readonly key: string;
  readonly bytes: number;
  holders: number;
}

interface Held extends Observation {
  readonly observed: HeldMapping;
}

/** The object, its two times, and its slots in a map and a set. */
const OBSERVATION_BYTES = 160;
/** For a locality's hash, and for what a mixed cell notes. */
const EXTRA_BYTES = 64;
/** Its slots, and those of a scope of which it may be the only member. */
const MAPPING_BYTES = 400;

/** Of the budget, for prefill's. */
const PINNED_SHARE = 0.5;
const MAX_ADDS_PER_SHIFT = 1000;

/** A set that gives up its oldest member cheaply. */
class AgeOrder<T> extends Set<T> {
  /** Kept, since a new iterator would first walk over the gaps that earlier removals have left. */
  #oldest: Iterator<T> | undefined;
  #addsSinceShift = 0;

  override add(member: T): this {
    // An iterator that does not move keeps alive every table that the set has outgrown.
    if (++this.#addsSinceShift > MAX_ADDS_PER_SHIFT) this.#oldest = undefined;
    return super.add(member);
  }

  /** The set must not be empty. */
  shift(): T {
    this.#addsSinceShift = 0;
    this.#oldest ??= this.values();
    const oldest = this.#oldest.next().value as T;
    this.delete(oldest);
    return oldest;
  }
}

/** The observations in memory, within a budget of bytes. The one that was made longest ago goes first. */
export class Observations {
  /** Goes up with every observation that comes, goes or changes. */
  changes = 0;
  readonly #budget: number;
  readonly #byScope = new Map<string, Map<Cell, Held>>();
  readonly #mappings = new Map<string, HeldMapping>();
  readonly #byAge = new AgeOrder<Held>();
  /** Those of prefill, which other traffic does not evict. */
  readonly #pinned = new AgeOrder<Held>();
  #bytes = 0;

  constructor(budget: number) {
    this.#budget = budget;
  }

  get size(): number {
    return this.#byAge.size + this.#pinned.size;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get(scope: string, cell: Cell): Observation | undefined {
    return this.#byScope.get(scope)?.get(cell);
  }

  /** The oldest first. */
  *all(): Generator<Observation> {
    yield* this.#byAge;
    yield* this.#pinned;
  }

  /** Merges it with what is known of its cell, whichever is the newer. Returns what is then held. */
  add(next: Observation): Observation | undefined {
    const held = this.#byScope.get(next.observed.scope)?.get(next.cell);
    const [older, newer] = held && held.time > next.time ? [next, held] : [held, next];
    const differs = older && older.observed.route !== newer.observed.route;
    const mixed = [
      held?.mixed,
      next.mixed,
      differs ? { route: older.observed.route, until: older.freshUntil } : undefined,
    ]
      .filter((other) => other !== undefined && other.until > newer.time)
      .reduce((last, other) => (last && other && last.until > other.until ? last : other), undefined);
    const { cell, time, freshUntil } = newer;
    const observed = this.#hold(newer.observed);
    const pinned = held !== undefined && this.#pinned.has(held);
    if (held) this.remove(held);

    const observation = { cell, observed, time, freshUntil, mixed };
    const cells = this.#byScope.get(observed.scope) ?? new Map<Cell, Held>();
    this.#byScope.set(observed.scope, cells.set(cell, observation));
    (pinned ? this.#pinned : this.#byAge).add(observation);
    this.#bytes += bytesOf(observation);
    this.changes++;
    while (this.#bytes > this.#budget) this.remove((this.#byAge.size > 0 ? this.#byAge : this.#pinned).shift());
    return this.get(observed.scope, cell);
  }

  /** Keeps the cell's observation, and those that will replace it, among the last to go. */
  pin(scope: string, cell: Cell): void {
    const held = this.#byScope.get(scope)?.get(cell);
    if (!held) return;
    this.#byAge.delete(held);
    this.#pinned.delete(held);
    this.#pinned.add(held);
    if (this.#pinned.size * OBSERVATION_BYTES > this.#budget * PINNED_SHARE) this.#byAge.add(this.#pinned.shift());
  }

  remove({ cell, observed: { scope } }: Observation): void {
    const cells = this.#byScope.get(scope);
    const held = cells?.get(cell);
    if (!cells || !held) return;
    cells.delete(cell);
    if (cells.size === 0) this.#byScope.delete(scope);
    this.#byAge.delete(held);
    this.#pinned.delete(held);
    this.#bytes -= bytesOf(held);
    this.changes++;
    if (--held.observed.holders > 0) return;
    this.#mappings.delete(held.observed.key);
    this.#bytes -= held.observed.bytes;
  }

  /** From `time` on, the observation confirms nothing and its cell is not mixed. */
  expire(observation: Observation, time: number): void {
    const { freshUntil, mixed } = observation;
    observation.freshUntil = Math.min(freshUntil, time);
    observation.mixed = mixed && { route: mixed.route, until: Math.min(mixed.until, time) };
    this.changes++;
  }

  #hold({ scope, route, mapping, path }: ObservedMapping): HeldMapping {
    const { source, sourceId, displayNames, serviceNumber, service } = mapping;
    const key = digest([scope, route, source, sourceId, displayNames[0]?.text, serviceNumber, service].join('\n'));
    let held = this.#mappings.get(key);
    if (!held) {
      const bytes = MAPPING_BYTES + heapBytes({ scope, route, mapping, path, key });
      // A spread would give each a hidden class of its own, and every confirmed hit reads one of them.
      held = { scope, route, mapping, path, key, bytes, holders: 0 };
      this.#mappings.set(key, held);
      this.#bytes += held.bytes;
    }
    held.holders++;
    return held;
  }
}

function bytesOf({ cell, mixed }: Observation): number {
  return (
    OBSERVATION_BYTES + (typeof cell === 'string' ? EXTRA_BYTES : 0) + (mixed ? EXTRA_BYTES + mixed.route.length : 0)
  );
}
