import { extentOf, someTurn } from '../../location/geometry/boxes.js';
import type { Box } from '../../location/location.js';
import { sameName } from '../../lost/names.js';
import { isUnder } from '../../lost/services.js';
import { type Entry, serviceOf } from '../entry.js';
import { boxOfCell } from '../observations/cell.js';
import type { Observation } from '../observations/observations.js';

/** Names entries. All that is given must match, so the empty filter names everything. */
export interface Filter {
  /** Also its sub-services. In lower case. */
  readonly service?: string;
  readonly source?: string;
  readonly sourceId?: string;
  readonly bbox?: Box;
}

/** One mapping of a scope, as far as a filter looks at it. */
interface Subject {
  readonly scope: string;
  readonly source: string;
  readonly sourceId?: string;
  /** The mapping's own, which may be another than was asked. */
  readonly service?: string;
}

export function matchesFilter(filter: Filter, entry: Entry): boolean {
  // Where an exact question or an address lies is not known, so every box may hold it.
  const unplaced = entry.kind === 'exact' || !entry.boundary || entry.boundary.addresses.length > 0;
  if (filter.bbox && !unplaced && !entry.boundary?.meets(filter.bbox)) return false;
  const { scope, answer } = entry;
  if (answer.type !== 'findServiceResponse') return matchesSubject(filter, entry, undefined);
  return answer.mappings.some(({ source, sourceId, service }) =>
    matchesSubject(filter, { scope, source, sourceId, service }, undefined),
  );
}

export function matchesObservation(filter: Filter, { cell, observed: { scope, mapping } }: Observation): boolean {
  const { source, sourceId, service } = mapping;
  return matchesSubject(filter, { scope, source, sourceId, service }, filter.bbox && boxOfCell(cell));
}

/** `box` is around the subject. Without one, it may be anywhere. */
export function matchesSubject(
  { service, source, sourceId, bbox }: Filter,
  subject: Subject,
  box: Box | undefined,
): boolean {
  return (
    (sourceId === undefined || subject.sourceId === sourceId) &&
    (source === undefined || sameName(subject.source, source)) &&
    (service === undefined ||
      isUnder(serviceOf(subject), service) ||
      isUnder(subject.service?.toLowerCase() ?? '', service)) &&
    (!bbox || !box || someTurn(extentOf(box), extentOf(bbox), () => true))
  );
}
