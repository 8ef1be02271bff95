/** From an answer that any caller may share to the one that this caller gets. */

import { withReferences } from '../cache/answer-summary.js';
import { type Entry, serviceOf } from '../cache/entry.js';
import type { Observation } from '../cache/observations/observations.js';
import type { Region } from '../location/region/region.js';
import { exception } from '../lost/errors.js';
import type { Answer, BoundaryReference, Query } from '../lost/messages.js';
import { sameService } from '../lost/services.js';
import type { Rule, Served } from './trace.js';

export function fromEntry(entry: Entry, now: number, rule?: Rule): Served {
  return {
    answer: entry.answer,
    entry,
    fetched: entry.fetched,
    boundaryKey: entry.boundaryKey,
    rule: rule ?? (entry.kind === 'area' || entry.kind === 'negative' ? entry.kind : 'question'),
    ttl: secondsLeft(entry, now),
  };
}

function secondsLeft({ freshUntil }: Entry, now: number): number {
  return Math.floor((freshUntil - now) / 1000);
}

/** If it is a validation's own answer, upstream has since withdrawn the verdict. */
export function asLastResort(entry: Entry, now: number): Served {
  const served = fromEntry(entry, now, 'last-resort');
  return 'validation' in served.answer ? { ...served, answer: { ...served.answer, validation: undefined } } : served;
}

/** A guess, which nobody may keep. RFC 5222 §13.2 has a nearby PSAP as its example of a default mapping. */
export function fromObservation({ observed, time }: Observation, name: string): Served {
  const { mapping, path } = observed;
  const text = 'No mapping could be had for this location, so this is the route of a call nearby';
  const { exceptions } = exception(name, 'defaultMappingReturned', text);
  const substituted = mapping.service !== undefined && !sameService(mapping.service, serviceOf(observed));
  const warnings = [
    { source: name, exceptions: substituted ? [...exceptions, { kind: 'serviceSubstitution' as const }] : exceptions },
  ];
  return {
    rule: 'nearby',
    fetched: time,
    answer: { type: 'findServiceResponse', mappings: [mapping], warnings, path },
  };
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
