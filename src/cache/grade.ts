import type { Region } from '../location/region/region.js';
import { hasWarning, isError, isFailure } from '../lost/errors.js';
import type { Answer } from '../lost/messages.js';
import { sameService } from '../lost/services.js';
import { isEvidence, summarize } from './answer-summary.js';
import type { CacheOptions } from './options.js';
import type { Question } from './question.js';

/** Every reason for a grade below `area`, with the grade that it gives. */
export const REASONS = {
  failure: 'none',
  error: 'none',
  'default-mapping': 'none',
  'no-cache': 'none',
  outdated: 'none',
  'future-date': 'none',
  'not-found': 'negative',
  validation: 'exact',
  extension: 'exact',
  'overlapping-service': 'exact',
  'several-mappings': 'exact',
  'boundary-pending': 'exact',
  'no-boundary': 'exact',
  'unsound-boundary': 'exact',
  'centre-outside': 'exact',
  'partly-outside': 'doubtful',
  height: 'doubtful',
  'other-service': 'doubtful',
  warning: 'doubtful',
  'later-tree': 'doubtful',
  'untrusted-tree': 'doubtful',
  contradicted: 'doubtful',
  'failed-trial': 'doubtful',
  'awaiting-trial': 'doubtful',
} as const;

export type Reason = keyof typeof REASONS;
export type Grade = 'area' | (typeof REASONS)[Reason];

export interface Grading {
  readonly grade: Grade;
  readonly reason?: Reason;
}

/** What is known of an answer beyond its own content. */
export interface History {
  /** When its query left. */
  readonly asked: number;
  readonly laterTree: boolean;
  readonly contradicted: boolean;
  readonly trial: 'needless' | 'passed' | 'due' | 'failed';
}

/** Decides whom an answer may serve again. */
export function gradeOf(question: Question, answer: Answer, history: History): Grading {
  const reason = reasonOf(question, answer, history);
  return reason ? { grade: REASONS[reason], reason } : { grade: 'area' };
}

function reasonOf(question: Question, answer: Answer, history: History): Reason | undefined {
  if (isFailure(answer)) return 'failure';
  if ((question.asOf ?? -Infinity) > history.asked) return 'future-date';
  if (!('warnings' in answer)) return isError(answer, 'notFound') ? 'not-found' : 'error';
  if (hasWarning(answer, 'defaultMappingReturned')) return 'default-mapping';
  const { expires, boundary, reference } = summarize(answer);
  if (expires === undefined) return 'no-cache';

  if (!question.plain) return question.validation ? 'validation' : 'extension';
  if (!question.byArea) return 'overlapping-service';
  const mappings = answer.type === 'findServiceResponse' ? answer.mappings : [];
  if (mappings.length > 1) return 'several-mappings';
  if (!boundary) return reference ? 'boundary-pending' : 'no-boundary';
  if (!boundary.sane) return 'unsound-boundary';
  if (!boundary.holdsCentre(question.location)) return 'centre-outside';

  if (!boundary.holds(question.location)) return 'partly-outside';
  if (hasHeight(boundary)) return 'height';
  if (mappings.some(({ service }) => service && !sameService(service, question.service))) return 'other-service';
  if (answer.warnings.length > 0) return 'warning';
  if (history.laterTree) return 'later-tree';
  if (question.trees[0].exact) return 'untrusted-tree';
  if (history.contradicted) return 'contradicted';
  if (history.trial === 'failed') return 'failed-trial';
  return history.trial === 'due' ? 'awaiting-trial' : undefined;
}

/** We test by the outline alone, so a boundary around a tunnel or one floor would claim all above and below it. */
export function hasHeight({ shapes }: Region): boolean {
  return shapes.some(({ kind }) => kind === 'Prism' || kind === 'Sphere' || kind === 'Ellipsoid');
}

/** Whether it is a NO-CACHE answer whose boundary is kept for outages, although the answer serves nobody otherwise. */
export function isLastResortOnly(question: Question, answer: Answer, { lastResort }: CacheOptions): boolean {
  return (
    lastResort.noCache &&
    question.byCell &&
    'mappings' in answer &&
    isEvidence(answer) &&
    summarize(answer).expires === undefined
  );
}
