import type { Box } from '../../location/location.js';
import { sameName } from '../../lost/names.js';
import { isUnder } from '../../lost/services.js';
import { type Entry, serviceOf } from '../entry.js';

/** Names entries. All that is given must match, so the empty filter names everything. */
export interface Filter {
  /** Also its sub-services. In lower case. */
  readonly service?: string;
  readonly source?: string;
  readonly sourceId?: string;
  readonly bbox?: Box;
}

export function matchesFilter({ service, source, sourceId, bbox }: Filter, entry: Entry): boolean {
  // Where an exact question or an address lies is not known, so every box may hold it.
  const unplaced = entry.kind === 'exact' || !entry.boundary || entry.boundary.addresses.length > 0;
  if (bbox && !unplaced && !entry.boundary?.meets(bbox)) return false;
  const parts: readonly { source: string; sourceId?: string; service?: string }[] =
    entry.answer.type === 'findServiceResponse' ? entry.answer.mappings : [{ source: entry.source }];
  return parts.some(
    (part) =>
      (service === undefined ||
        isUnder(serviceOf(entry), service) ||
        isUnder(part.service?.toLowerCase() ?? '', service)) &&
      (source === undefined || sameName(part.source, source)) &&
      (sourceId === undefined || part.sourceId === sourceId),
  );
}
