/** Builds the LoST query from the flags of `query`. */

import { findService, SOS } from '../../../client/queries.js';
import { LOST_EXT } from '../../../coverage/search/elements.js';
import type { Location } from '../../../location/location.js';
import type { Extension, FindService, Query } from '../../../lost/messages.js';
import { asOfElement } from '../../../lost/planned-changes.js';
import { locationIn } from '../../location-flags.js';
import { readPidfFile, readXmlFile } from './files.js';

export interface QuestionFlags {
  readonly service?: string;
  readonly boundary?: boolean;
  readonly validate?: boolean;
  readonly recursive: boolean;
  readonly limit?: number;
  readonly region?: string;
  /** Milliseconds since 1970. */
  readonly at?: number;
  readonly pidf?: string;
  readonly file?: string;
}

/** A flag that a query has no place for is a mistake, since leaving it out unsaid would answer another question. */
const TAKES: Readonly<Record<Query['type'] | '--file', readonly string[]>> = {
  findService: ['location', '--service', '--boundary', '--no-recursive', '--validate', '--limit', '--region', '--at'],
  listServicesByLocation: ['location', '--service', '--boundary', '--no-recursive'],
  listServices: ['--service'],
  getServiceBoundary: ['key'],
  getServiceListBoundary: ['key'],
  '--file': [],
};

/** Bytes are to be sent as they are. */
export async function questionOf(
  type: Query['type'],
  key: string | undefined,
  flags: QuestionFlags,
  misuse: (message: string) => never,
): Promise<Query | Buffer> {
  const { service, boundary, validate = false, recursive, limit, region, at, pidf, file } = flags;
  const written = locationIn(flags);
  if (written && pidf) misuse('--pidf gives the location, so give no other');
  const given = {
    location: written ?? pidf,
    key,
    '--service': service,
    '--boundary': boundary,
    '--no-recursive': !recursive,
    '--validate': validate,
    '--limit': limit,
    '--region': region,
    '--at': at !== undefined,
    'type of query': file && type !== 'findService',
  };
  const form = file ? '--file' : type;
  const unusable = Object.entries(given).find(([name, value]) => value && !TAKES[form].includes(name));
  if (unusable) misuse(`${form} takes no ${unusable[0]}`);

  if (file) return readXmlFile(file);
  if (type === 'listServices') return { type, service, path: [] };
  if (type === 'getServiceBoundary' || type === 'getServiceListBoundary') {
    return { type, key: key ?? misuse(`give the key of the boundary after ${type}`) };
  }
  const { location, extensions: locationExtensions } = pidf ? await readPidfFile(pidf) : { location: written };
  if (!location) misuse('say where, as with --point 48.2,16.3 or --civic country=AT,A3=Wien');
  if (type === 'listServicesByLocation') {
    return {
      type,
      location,
      locationExtensions,
      service,
      recursive,
      path: [],
      ...(boundary && { listBoundary: 'value' }),
    };
  }
  return { ...findServiceOf(location, flags), locationExtensions };
}

export function findServiceOf(location: Location, flags: QuestionFlags): FindService {
  const { service, boundary, validate = false, recursive, limit, region, at } = flags;
  const extensions = [
    ...Object.entries({ region, limit }).flatMap(([name, value]) => (value ? searchElement(name, value) : [])),
    ...(at === undefined ? [] : [asOfElement(at)]),
  ];
  return findService(location, {
    service: service ?? SOS,
    recursive,
    validateLocation: validate,
    serviceBoundary: boundary ? 'value' : 'reference',
    ...(extensions.length > 0 && { extensions }),
  });
}

function searchElement(name: string, value: string | number): Extension {
  const xml = `<ext:${name} xmlns:ext="${LOST_EXT}">${value}</ext:${name}>`;
  return { namespace: LOST_EXT, name, attributes: {}, text: String(value), xml };
}
