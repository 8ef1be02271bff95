import { LRUCache } from 'lru-cache';
import { type Entry, isSpatial } from './entry.js';
import type { Observation } from './observations/observations.js';
import type { Question } from './question.js';
import type { CacheState } from './state.js';

/** Marks are needed only from the asking until the answer, its boundary and its trial are in. */
const MAX_MARKS = 2000;

/** `location`: callers will ask this very question. `sample`: only its boundary and its observation matter. */
export type PrefillKind = 'location' | 'sample';

/** The questions that prefill has asked of late. What is stored for them is kept out of the reach of other traffic. */
export class PrefillMarks {
  readonly #state: CacheState;
  #marks: LRUCache<string, PrefillKind> | undefined;

  constructor(state: CacheState) {
    this.#state = state;
  }

  mark({ key }: Question, kind: PrefillKind): void {
    this.#marks ??= new LRUCache({ max: MAX_MARKS });
    this.#marks.set(key, kind);
  }

  pinIfMarked(question: Question, stored: Entry | Observation | undefined): void {
    const kind = this.#marks?.get(question.key);
    if (!kind || !stored) return;
    if ('observed' in stored) this.#state.observations.pin(stored.observed.scope, stored.cell);
    else if (kind === 'location' || isSpatial(stored)) this.#state.memory.pin(stored);
  }
}
