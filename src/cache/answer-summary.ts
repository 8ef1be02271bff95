/** What the cache needs to know of an answer, whatever its type. */

import type { Region } from '../location/region/region.js';
import { expiryOf } from '../lost/dates.js';
import { hasWarning, isFailure } from '../lost/errors.js';
import type { Answer, BoundaryReference } from '../lost/messages.js';
import { isOfLocality } from './observations/locality.js';

export interface AnswerSummary {
  readonly source: string;
  readonly sourceId?: string;
  /** Where the answer sends the caller: its URIs or services, in order. Equal routes agree. */
  readonly route: string;
  /** Undefined if it may not be kept. */
  readonly expires?: number;
  /** These two are set only where the answer is one mapping or a list. */
  readonly boundary?: Region;
  readonly reference?: BoundaryReference;
}

function routeOf(uris: readonly string[]): string {
  return uris.length === 1 ? uris[0] : uris.toSorted().join(' ');
}

// One answer is looked at many times in a row on its way into the cache.
let last: { answer: Answer; summary: AnswerSummary } | undefined;

export function summarize(answer: Answer): AnswerSummary {
  if (last?.answer !== answer) last = { answer, summary: summaryOf(answer) };
  return last.summary;
}

function summaryOf(answer: Answer): AnswerSummary {
  if (answer.type === 'errors' || answer.type === 'redirect') return { source: answer.source, route: '' };
  if (answer.type !== 'findServiceResponse') {
    const source = answer.path.at(-1)?.source ?? '';
    if (answer.type !== 'listServicesByLocationResponse') return { source, route: '' };
    // Only its boundary says how long a list holds.
    const { boundary, reference, expires = 'NO-EXPIRATION', services } = answer;
    const route = routeOf(services.map((service) => service.toLowerCase()));
    return { source, route, expires: boundary || reference ? expiryOf(expires) : undefined, boundary, reference };
  }
  const { mappings } = answer;
  const { source, sourceId, uris, expires, boundary, reference } = mappings[0];
  if (mappings.length === 1)
    return { source, sourceId, route: routeOf(uris), expires: expiryOf(expires), boundary, reference };
  const earliest = mappings.reduce((least, one) => Math.min(least, expiryOf(one.expires) ?? Number.NaN), Infinity);
  const route = routeOf(mappings.flatMap((one) => one.uris));
  return { source, sourceId, route, expires: Number.isNaN(earliest) ? undefined : earliest };
}

/** One for each mapping; an error has none. */
export function routesOf(answer: Answer): string[] {
  if (answer.type === 'findServiceResponse') return answer.mappings.map(({ uris }) => routeOf(uris));
  return 'warnings' in answer ? [summarize(answer).route] : [];
}

export function gives(answer: Answer, route: string): boolean {
  return routesOf(answer).includes(route);
}

/** A mapping, or a list of services. */
interface Bounded {
  readonly boundary?: Region;
  readonly reference?: BoundaryReference;
}

export function boundariesOf(answer: Answer): Region[] {
  if (answer.type === 'findServiceResponse')
    return answer.mappings.map(({ boundary }) => boundary).filter((boundary) => boundary !== undefined);
  return answer.type === 'listServicesByLocationResponse' && answer.boundary ? [answer.boundary] : [];
}

/** The answer with a change made to each of its mappings, or to its list. */
export function withEach<A extends Answer>(answer: A, change: <Part extends Bounded>(part: Part) => Part): A {
  if (answer.type === 'findServiceResponse') {
    const mappings = answer.mappings.map(change);
    return mappings.every((mapping, i) => mapping === answer.mappings[i]) ? answer : { ...answer, mappings };
  }
  return answer.type === 'listServicesByLocationResponse' ? change(answer as A & Bounded) : answer;
}

/** The answer with other boundaries in the place of its values or references, where `replace` gives one. */
export function withBoundaries<A extends Answer>(
  answer: A,
  replace: (boundary: Region | undefined, reference: BoundaryReference | undefined) => Region | undefined,
): A {
  return withEach(answer, (part) => {
    const boundary = replace(part.boundary, part.reference);
    return boundary && boundary !== part.boundary ? { ...part, boundary, reference: undefined } : part;
  });
}

/** The answer with references in the place of its boundaries. Where `refer` gives none, the boundary is left out. */
export function withReferences<A extends Answer>(
  answer: A,
  refer: (boundary: Region) => BoundaryReference | undefined,
): A {
  return withEach(answer, (part) =>
    part.boundary ? { ...part, boundary: undefined, reference: refer(part.boundary) } : part,
  );
}

/** Whether the answer says anything about the location. A failure or a default mapping does not. */
export function isEvidence(answer: Answer): boolean {
  return !isFailure(answer) && !hasWarning(answer, 'defaultMappingReturned');
}

/** Whether a boundary of the answer is a point, or names something finer than a locality, such as a street or house. */
export function namesOnePlace(answer: Answer): boolean {
  return boundariesOf(answer).some(isOnePlace);
}

/** The key, unless the boundary that it fetches would tell a reader of the log where the caller is. */
export function loggableKey(boundary: Region | undefined): string | undefined {
  return boundary && !isOnePlace(boundary) ? boundary.key : undefined;
}

function isOnePlace({ parts }: Region): boolean {
  return parts.some((part) => (part.kind === 'civic' ? !part.elements.every(isOfLocality) : part.kind === 'Point'));
}

export function withoutBoundaries<A extends Answer>(answer: A): A {
  return withEach(answer, (part) =>
    part.boundary || part.reference ? { ...part, boundary: undefined, reference: undefined } : part,
  );
}
