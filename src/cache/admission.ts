import type { CacheContext } from './context.js';
import { type Entry, entryOf, isSpatial, type SpatialEntry, type StoredEntry, spatialId } from './entry.js';
import { matchesFilter, matchesObservation } from './flush/filter.js';
import { hasHeight } from './grade.js';
import type { Observation } from './observations/observations.js';
import { CLOCK_SKEW_MS } from './options.js';
import type { ContradictionDetector } from './verify/contradiction-detector.js';

export type EntryOrigin = 'upstream' | 'fleet' | 'snapshot';

type Dates = Pick<StoredEntry, 'fetched' | 'freshUntil' | 'sequence'>;

/** The only way into memory. An entry that has passed it agrees with every flush, expiry and contradiction that we know. */
export class Admission {
  readonly #context: CacheContext;
  readonly #detector: ContradictionDetector;

  constructor(context: CacheContext, detector: ContradictionDetector) {
    this.#context = context;
    this.#detector = detector;
  }

  /** Returns the entry as it is now held, which for an area may be as a last resort; undefined if it is not kept. */
  admit(stored: StoredEntry, origin: EntryOrigin): Entry | undefined {
    const { state, clock, fleet } = this.#context;
    const entry = entryOf({ ...stored, ...this.#datedByUs(stored, origin), answer: state.share(stored.answer) });
    if (origin === 'fleet') {
      if (fleet?.isWithdrawn(entry) || this.#isHeld(entry.id, stored)) return undefined;
      // A boundary from upstream was checked when it was graded, and one from the snapshot is older than any answer.
      if (isSpatial(entry)) this.#detector.checkSharedArea(entry);
    }
    entry.freshUntil = Math.min(
      entry.freshUntil,
      state.expiries.limitFor(entry.fetched, (filter) => matchesFilter(filter, entry)),
    );
    if (state.endOf(entry) <= clock.now() || state.flushes.voids(entry)) return undefined;

    if (!isSpatial(entry)) return this.#add(entry);
    if (entry.kind === 'area' && this.#mayBeArea(entry)) return this.#addArea(entry);
    return this.#addLastResort(entry);
  }

  /** `sequence` is the number of the last flush known when its query left. Returns what is then held for its cell. */
  admitObservation(offered: Observation, sequence: number, origin: EntryOrigin): Observation | undefined {
    const { state, clock, fleet } = this.#context;
    const { flushes, observations, memory } = state;
    const dated = this.#datedByUs({ fetched: offered.time, freshUntil: offered.freshUntil, sequence }, origin);
    const observation = { ...offered, time: dated.fetched, freshUntil: dated.freshUntil };
    if (origin === 'fleet') {
      const held = observations.get(offered.observed.scope, offered.cell);
      if (fleet?.isFlushed(observation) || (held && held.time >= observation.time)) return undefined;
    }
    if (state.endOfObservation(observation) <= clock.now()) return undefined;
    if (flushes.voidsObservation(observation, dated.sequence)) return undefined;
    observations.expire(
      observation,
      state.expiries.limitFor(observation.time, (filter) => matchesObservation(filter, observation)),
    );
    const held = observations.add(observation);
    memory.reserveForObservations(observations.bytes);
    return held;
  }

  /** Times and a flush number that make sense on this node, whose clock may differ from its writer's. */
  #datedByUs(stored: Dates, origin: EntryOrigin): Dates {
    const { state, clock, options } = this.#context;
    const now = clock.now();
    // A stored entry may be ahead of the flushes that we have read, and our next flush must still count as later.
    const sequence = origin === 'upstream' ? stored.sequence : Math.min(stored.sequence, state.flushes.sequence);
    // If it stayed dated in the future, no answer from now on could count as later.
    const fetched = Math.min(stored.fetched, now);
    const ageUnknown = sequence < state.streamPosition.floor || stored.fetched > now + CLOCK_SKEW_MS;
    const freshUntil = Math.min(stored.freshUntil, fetched + options.maxTtl, ageUnknown ? now : Infinity);
    return { sequence, fetched, freshUntil };
  }

  /** Whether memory has this entry already, in a copy that is no older. */
  #isHeld(id: string, { fetched, freshUntil }: StoredEntry): boolean {
    const held = this.#context.state.memory.get(id);
    return held !== undefined && held.fetched >= fetched && held.freshUntil >= freshUntil;
  }

  #mayBeArea({ claim, fetched, tried, boundary }: SpatialEntry): boolean {
    const { contradictions, trials } = this.#context.state;
    // A simple boundary lacks its trial if it was stored while trials were off.
    const lacksTrial = !tried && trials.isNeededFor(boundary);
    return !contradictions.bars(claim, fetched) && !lacksTrial && !hasHeight(boundary);
  }

  #addArea(area: SpatialEntry): Entry | undefined {
    const { memory, trials } = this.#context.state;
    const previous = memory.get(area.id);
    if (!this.#add(area)) return undefined;
    if (area.tried) trials.pass(area.claim);
    // A renewal that brought no later expiry is not worth another.
    if (previous?.renewed && area.freshUntil <= previous.freshUntil) area.renewed = true;
    const lastResort = memory.get(spatialId('last-resort', area.claim));
    if (lastResort && lastResort.freshUntil <= area.freshUntil) memory.remove(lastResort);
    return area;
  }

  /** Needless beside an area with the same boundary and URIs that lasts as long. */
  #addLastResort(entry: SpatialEntry): Entry | undefined {
    const area = this.#context.state.memory.get(spatialId('area', entry.claim));
    if (area && area.freshUntil >= entry.freshUntil) return undefined;
    return this.#add(entry.kind === 'last-resort' ? entry : entryOf({ ...entry, kind: 'last-resort' }));
  }

  #add(entry: Entry): Entry | undefined {
    return this.#context.state.memory.add(entry) ? entry : undefined;
  }
}
