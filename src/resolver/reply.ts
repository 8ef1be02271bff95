/** From an answer that any caller may share to the one that this caller gets. */

import { withReferences } from '../cache/answer-summary.js';
import type { Entry } from '../cache/entry.js';
import type { Question } from '../cache/question.js';
import type { Region } from '../location/region/region.js';
import { exception, hasWarning } from '../lost/errors.js';
import type { Answer, BoundaryReference, Query } from '../lost/messages.js';
import type { Rule, Served } from './trace.js';

export function fromEntry(entry: Entry, now: number, rule?: Rule): Served {
  return {
    answer: entry.answer,
    entry,
    rule: rule ?? (entry.kind === 'area' || entry.kind === 'negative' ? entry.kind : 'question'),
    ttl: secondsLeft(entry, now),
  };
}

function secondsLeft({ freshUntil }: Entry, now: number): number {
  return Math.floor((freshUntil - now) / 1000);
}

export function asLastResort(entry: Entry, question: Question, name: string, now: number): Served {
  const served = fromEntry(entry, now, 'last-resort');
  const { answer } = served;
  if (!question.validation || !('warnings' in answer) || hasWarning(answer, 'locationValidationUnavailable'))
    return served;
  const warning = exception(
    name,
    'locationValidationUnavailable',
    'no server could be reached to validate the address',
  );
  return { ...served, answer: { ...answer, warnings: [...answer.warnings, warning] } };
}

/**
 * Adds the caller's own path and location id, and gives boundaries in the form that it asked for.
 * `keyOf` gives the key under which we would serve one. With none it is left out, as RFC 5222 §5.6 allows.
 */
export function addressedTo(
  query: Query,
  answer: Answer,
  name: string,
  keyOf: (boundary: Region) => string | undefined,
): Answer {
  if (answer.type === 'errors' || answer.type === 'redirect') return answer;
  const path = [...('path' in query ? query.path : []), { source: name }, ...answer.path];
  const refer = (boundary: Region): BoundaryReference | undefined => {
    const key = keyOf(boundary);
    return key === undefined ? undefined : { source: name, key };
  };
  if (answer.type === 'findServiceResponse' && query.type === 'findService') {
    const asItIs = query.serviceBoundary === 'value' || !answer.mappings.some(({ boundary }) => boundary);
    const { type, mappings, validation, warnings, extensions } = asItIs ? answer : withReferences(answer, refer);
    return { type, mappings, validation, warnings, extensions, path, locationUsed: query.locationId };
  }
  if (answer.type !== 'listServicesByLocationResponse' || query.type !== 'listServicesByLocation')
    return { ...answer, path };
  const list = { ...answer, path, locationUsed: query.locationId };
  if (query.listBoundary === undefined) return { ...list, boundary: undefined, reference: undefined };
  return query.listBoundary === 'value' ? list : withReferences(list, refer);
}
