import { namesOnePlace } from '../answer-summary.js';
import type { Entry } from '../entry.js';

/**
 * Whether the entry may leave memory, for the snapshot or Redis. These may not, as they can repeat a caller's
 * location: an error's words, the answer to a validation, and a boundary of one point, street or house.
 */
export function isShareable({ kind, answer, personal }: Entry): boolean {
  return kind !== 'negative' && !personal && !namesOnePlace(answer);
}
