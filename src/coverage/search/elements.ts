/** The three elements of RFC 6451. */
import type { Location } from '../../location/location.js';
import { LostError } from '../../lost/errors.js';
import type { Extension, FindService } from '../../lost/messages.js';
import { writeLocation } from '../../lost/write/place.js';
import type { UriRecord } from '../records/record.js';

export const LOST_EXT = 'urn:ietf:params:xml:ns:lost-ext';

const POSITIVE_INTEGER = /^\+?0*[1-9]\d*$/;
const BOOLEAN = /^(?:true|false|1|0)$/;

export interface Search {
  readonly region?: boolean;
  readonly limit?: number;
}

/** The query's `<region>` and `<limit>`; undefined if it has neither. Throws `badRequest` if one makes no sense. */
export function searchOf({ extensions }: FindService): Search | undefined {
  if (!extensions) return undefined;
  const region = contentOf(extensions, 'region', (text) => {
    if (!BOOLEAN.test(text)) throw new LostError('badRequest', '<region> must be true or false');
    return text === 'true' || text === '1';
  });
  const limit = contentOf(extensions, 'limit', (text) => {
    if (!POSITIVE_INTEGER.test(text)) throw new LostError('badRequest', '<limit> must be a whole number of at least 1');
    return Math.min(Number(text), Number.MAX_SAFE_INTEGER);
  });
  return region === undefined && limit === undefined ? undefined : { region, limit };
}

function contentOf<T>(extensions: readonly Extension[], name: string, read: (text: string) => T): T | undefined {
  const values = extensions
    .filter((extension) => extension.namespace === LOST_EXT && extension.name === name)
    .map(({ text }) => read(text));
  if (new Set(values).size > 1) throw new LostError('badRequest', `the query has <${name}> elements that differ`);
  return values.at(0);
}

/** §5.5: where a record's service is, in each form that it has. The geodetic profile has no altitude. */
export function serviceLocationsOf({ at, addresses = [] }: Pick<UriRecord, 'at' | 'addresses'>): Extension[] {
  const points: Location[] = at ? [{ kind: 'Point', at: { lat: at.lat, lon: at.lon } }] : [];
  return [...points, ...addresses].map((location) => {
    const profile = location.kind === 'civic' ? 'civic' : 'geodetic-2d';
    const xml = `<ext:serviceLocation xmlns:ext="${LOST_EXT}" profile="${profile}">${writeLocation(location)}</ext:serviceLocation>`;
    return { namespace: LOST_EXT, name: 'serviceLocation', attributes: { profile }, text: '', xml };
  });
}
