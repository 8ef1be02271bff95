import type { Location } from '../location/location.js';
import type { FindService } from '../lost/messages.js';

export const SOS = 'urn:service:sos';

/**
 * A query as a SIP proxy sends it: recursive, for `urn:service:sos`, with the boundary by reference.
 * @example findService({ kind: 'Point', at: { lat: 30.27, lon: -97.74 } }, { service: 'urn:service:sos.fire' })
 */
export function findService(
  location: Location,
  changes: Partial<Omit<FindService, 'type' | 'location'>> = {},
): FindService {
  return {
    type: 'findService',
    location,
    locationId: 'caller',
    service: SOS,
    recursive: true,
    validateLocation: false,
    serviceBoundary: 'reference',
    path: [],
    ...changes,
  };
}
