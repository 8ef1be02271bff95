import { hasWarning, isError, isFailure } from '../lost/errors.js';
import type { Answer } from '../lost/messages.js';
import { gives } from './answer-summary.js';
import type { QueryStamp, SpatialEntry } from './entry.js';
import type { Question } from './question.js';
import type { CacheState } from './state.js';

/** A failure or a default mapping says nothing about the location. */
export function isEvidence(answer: Answer): boolean {
  return !isFailure(answer) && !hasWarning(answer, 'defaultMappingReturned');
}

/** Whether the answer says who serves the location, whoever asks. A civic notFound may come of a mistyped street. */
export function isDecisive({ plain, location }: Question, answer: Answer): boolean {
  const says = 'warnings' in answer || (isError(answer, 'notFound') && location.kind !== 'civic');
  return plain && says && isEvidence(answer);
}

export interface Conflicts {
  readonly disproved: readonly SpatialEntry[];
  /** It disagrees with an area that may know better, so only a new answer can settle which is right. */
  readonly outdated: boolean;
}

/** The scope's areas that hold the question's location and give another route than upstream just has. */
export function conflictsWith(
  holdings: CacheState,
  scope: string,
  question: Question,
  answer: Answer,
  departure: QueryStamp,
  now: number,
  maxTtl: number,
): Conflicts {
  const { location } = question;
  if (!isDecisive(question, answer)) return { disproved: [], outdated: false };

  // Besides an area: a boundary on trial, which is about to be one; and one whose contradiction is half run out,
  // so that a boundary which is still wrong never gets to misroute again.
  const isOpen = ({ kind, claim }: SpatialEntry): boolean =>
    kind === 'area' ||
    holdings.trials.isRunning(claim, now) ||
    (holdings.contradictions.of(claim)?.until ?? Infinity) - now < maxTtl / 2;
  const rivals = holdings.memory
    .near(scope, location)
    .filter((area) => isOpen(area) && !gives(answer, area.route) && area.boundary.holds(location));
  const older = rivals.filter(({ fetched, sequence }) => fetched <= departure.time && sequence <= departure.sequence);
  return { disproved: older, outdated: older.length < rivals.length };
}
