import { boundariesOf } from '../answer-summary.js';
import type { Entry } from '../entry.js';

/** Civic elements that name a district or something larger. */
const COARSE = /^(?:country|A[1-5]|PC|PCN)$/;

/**
 * Whether the entry may leave memory, for the snapshot or Redis. These may not, as they can repeat a caller's
 * location: an error's words, the answer to a validation, and a boundary of one point, street or house.
 */
export function isShareable({ kind, answer, personal }: Entry): boolean {
  if (kind === 'negative' || personal) return false;
  return boundariesOf(answer).every(({ parts }) =>
    parts.every((part) =>
      part.kind === 'civic' ? part.elements.every(({ name }) => COARSE.test(name)) : part.kind !== 'Point',
    ),
  );
}
