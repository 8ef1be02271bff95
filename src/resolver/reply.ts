/** From an answer that any caller may share to the one that this caller gets. */
import type { Entry } from '../cache/entry.js';
import { withReferences } from '../cache/gist.js';
import type { Question } from '../cache/question.js';
import type { Region } from '../location/region.js';
import { exception, hasWarning } from '../lost/errors.js';
import type { Answer, Query } from '../lost/messages.js';
import type { Rule, Served } from './trace.js';

export function fromEntry(entry: Entry, now: number, rule?: Rule): Served {
  return {
    answer: entry.answer,
    rule: rule ?? (entry.kind === 'area' || entry.kind === 'negative' ? entry.kind : 'question'),
    ttl: Math.floor((entry.freshUntil - now) / 1000),
  };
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
  if (
    !('location' in query) ||
    (answer.type !== 'findServiceResponse' && answer.type !== 'listServicesByLocationResponse')
  ) {
    return { ...answer, path };
  }
  const reply = { ...answer, path, locationUsed: query.locationId };
  const form = query.type === 'findService' ? query.serviceBoundary : query.listBoundary;
  if (form === 'value') return reply;
  if (form === undefined && reply.type === 'listServicesByLocationResponse')
    return { ...reply, boundary: undefined, reference: undefined };
  return withReferences(reply, (boundary) => {
    const key = keyOf(boundary);
    return key === undefined ? undefined : { source: name, key };
  });
}
