import { hasWarning, isError, isFailure } from '../lost/errors.js';
import type { Answer } from '../lost/messages.js';
import type { Contradiction } from './contradictions.js';
import type { Departure, Placed } from './entry.js';
import { gives } from './gist.js';
import type { Holdings } from './holdings.js';
import type { Question } from './question.js';

/** A failure or a default mapping says nothing about the location. */
export function isEvidence(answer: Answer): boolean {
  return !isFailure(answer) && !hasWarning(answer, 'defaultMappingReturned');
}

export interface Disproof {
  readonly disproved: readonly { readonly area: Placed; readonly contradiction: Contradiction }[];
  /** It disagrees with an area that may know better, so only a new answer can settle which is right. */
  readonly outdated: boolean;
}

/** The areas that hold the question's location and give another route than upstream just has. */
export function disproofBy(
  holdings: Holdings,
  question: Question,
  answer: Answer,
  departure: Departure,
  now: number,
  maxTtl: number,
): Disproof {
  const { location, scope, plain } = question;
  // A civic notFound may come of a mistyped street.
  const decisive = 'warnings' in answer || (isError(answer, 'notFound') && location.kind !== 'civic');
  if (!plain || !decisive || !isEvidence(answer)) return { disproved: [], outdated: false };

  // Besides an area: a boundary on trial, which is about to be one; and one whose contradiction is half run out,
  // so that a boundary which is still wrong never gets to misroute again.
  const isOpen = ({ kind, claim }: Placed): boolean =>
    kind === 'area' ||
    holdings.trials.isRunning(claim, now) ||
    (holdings.contradictions.of(claim)?.until ?? Infinity) - now < maxTtl / 2;
  const rivals = holdings.memory
    .near(scope, location)
    .filter((area) => isOpen(area) && !gives(answer, area.route) && area.boundary.holds(location));
  const older = rivals.filter(({ fetched, sequence }) => fetched <= departure.time && sequence <= departure.sequence);
  return {
    disproved: older.map((area) => ({ area, contradiction: { claim: area.claim, at: now, until: now + maxTtl } })),
    outdated: older.length < rivals.length,
  };
}
