/** Builds the LoST query from the flags of `query`. */

import { findService, SOS } from '../../../client/queries.js';
import { LOST_EXT } from '../../../coverage/search/elements.js';
import type { Extension, Query } from '../../../lost/messages.js';
import { locationIn } from '../../location-flags.js';

export interface QuestionFlags {
  readonly service?: string;
  readonly boundary?: boolean;
  readonly validate?: boolean;
  readonly recursive: boolean;
  readonly limit?: number;
  readonly region?: string;
}

/** A flag that a query has no place for is a mistake, since leaving it out unsaid would answer another question. */
const TAKES: Readonly<Record<Query['type'], readonly string[]>> = {
  findService: ['location', '--service', '--boundary', '--no-recursive', '--validate', '--limit', '--region'],
  listServicesByLocation: ['location', '--service', '--boundary', '--no-recursive'],
  listServices: ['--service'],
  getServiceBoundary: ['key'],
  getServiceListBoundary: ['key'],
};

export function questionOf(
  type: Query['type'],
  key: string | undefined,
  flags: QuestionFlags,
  misuse: (message: string) => never,
): Query {
  const { service, boundary, validate = false, recursive, limit, region } = flags;
  const location = locationIn(flags);
  const given = {
    location,
    key,
    '--service': service,
    '--boundary': boundary,
    '--no-recursive': !recursive,
    '--validate': validate,
    '--limit': limit,
    '--region': region,
  };
  const unusable = Object.entries(given).find(([name, value]) => value && !TAKES[type].includes(name));
  if (unusable) misuse(`${type} takes no ${unusable[0]}`);

  if (type === 'listServices') return { type, service, path: [] };
  if (type === 'getServiceBoundary' || type === 'getServiceListBoundary') {
    return { type, key: key ?? misuse(`give the key of the boundary after ${type}`) };
  }
  if (!location) misuse('say where, as with --point 48.2,16.3 or --civic country=AT,A3=Wien');
  if (type === 'listServicesByLocation') {
    return { type, location, service, recursive, path: [], ...(boundary && { listBoundary: 'value' }) };
  }
  const search = Object.entries({ region, limit }).flatMap(([name, value]) =>
    value ? searchElement(name, value) : [],
  );
  return findService(location, {
    service: service ?? SOS,
    recursive,
    validateLocation: validate,
    serviceBoundary: boundary ? 'value' : 'reference',
    ...(search.length > 0 && { extensions: search }),
  });
}

function searchElement(name: string, value: string | number): Extension {
  const xml = `<ext:${name} xmlns:ext="${LOST_EXT}">${value}</ext:${name}>`;
  return { namespace: LOST_EXT, name, attributes: {}, text: String(value), xml };
}
