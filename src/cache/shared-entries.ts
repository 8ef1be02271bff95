import type { Admission } from './admission.js';
import type { Check, FleetCheck } from './checks.js';
import type { CacheContext } from './context.js';
import { entryOf, isSpatial, type StoredEntry } from './entry.js';
import type { Question } from './question.js';
import { overlapChecks } from './verify/overlaps.js';

/** Takes in what other nodes have stored, and says what should be checked about it. */
export class SharedEntries {
  readonly #context: CacheContext;
  readonly #admission: Admission;

  constructor(context: CacheContext, admission: Admission) {
    this.#context = context;
    this.#admission = admission;
  }

  /** Undefined if there is nobody to ask. */
  load(question: Question): Promise<Check[]> | undefined {
    return this.#context.fleet?.entriesFor(question)?.then((entries) => entries.flatMap((entry) => this.#admit(entry)));
  }

  /** Loads the areas around a new one, to find those that overlap it. */
  async settle({ area }: FleetCheck): Promise<Check[]> {
    const { state, clock, fleet } = this.#context;
    const rivals = (await fleet?.rivalsOf(area)) ?? [];
    for (const rival of rivals) this.#admit(rival);
    return rivals.length > 0 && state.memory.has(area) ? overlapChecks(state, area, clock.now()) : [];
  }

  #admit(stored: StoredEntry): Check[] {
    const { state, clock } = this.#context;
    const isNew = !state.memory.spatial(entryOf(stored).id);
    const entry = this.#admission.admit(stored, 'fleet');
    return isNew && entry?.kind === 'area' && isSpatial(entry) ? overlapChecks(state, entry, clock.now()) : [];
  }
}
