import type { SpatialEntry } from '../entry.js';
import type { Question } from '../question.js';
import type { CacheState } from '../state.js';

/**
 * What upstream's earlier answers in a caller's cell say about an area that holds the caller.
 * - `confirmed`: a hit.
 * - `unchecked`: a hit, and upstream should be asked behind it.
 * - `unconfirmed`: upstream is asked, and the area may stand in as a stale one does.
 * - `disputed`: upstream is asked, and the area is a last resort only.
 */
export type Confirmation = 'confirmed' | 'unchecked' | 'unconfirmed' | 'disputed';

/** Runs on every hit. */
export function confirmationOf(state: CacheState, question: Question, area: SpatialEntry, now: number): Confirmation {
  const { audit, maxTtl } = state.options;
  const required = question.trees[0].confirmed;
  if (!question.byCell || (audit === 0 && !required)) return 'confirmed';

  const observation = state.observations.get(question.scope, question.cell);
  if (observation && now < observation.time + maxTtl) {
    const agrees = observation.observed.route === area.route;
    const mixed = observation.mixed !== undefined && now < observation.mixed.until;
    if (now < observation.freshUntil) return agrees && !mixed ? 'confirmed' : 'disputed';
    // It was made to expire. The border may have moved since, or the cell may be an enclave's.
    if (!agrees) return 'unconfirmed';
  }
  return required || state.contradictions.isOnProbation(area.source, now) ? 'unconfirmed' : 'unchecked';
}
