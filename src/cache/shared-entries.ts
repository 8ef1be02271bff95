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
    const { fleet } = this.#context;
    if (!fleet) return undefined;
    const [own, ...former] = [question, ...question.former].map((one) =>
      fleet.entriesFor(one)?.then((entries) => entries.flatMap((entry) => this.#admit(entry))),
    );
    return own && Promise.all([own, ...former, this.loadObservations(question, 0)]).then(([checks]) => checks);
  }

  /** Loads the observation of the question's cell, or the nearest within some metres. */
  loadObservations(question: Question, within: number): Promise<unknown> | undefined {
    const { fleet, options } = this.#context;
    if (!fleet || options.lastResort.within === 0 || !question.byArea) return undefined;
    return Promise.all(
      [question, ...question.former].map(async (one) => {
        for (const { observation, sequence } of (await fleet.observationsFor(one, within)) ?? [])
          this.#admission.admitObservation(observation, sequence, 'fleet');
      }),
    );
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
    const isNew = !state.memory.get(entryOf(stored).id);
    const entry = this.#admission.admit(stored, 'fleet');
    return isNew && entry?.kind === 'area' && isSpatial(entry) ? overlapChecks(state, entry, clock.now()) : [];
  }
}
