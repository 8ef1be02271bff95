/** The three elements of RFC 6451. */
import type { Position } from '../../location/location.js';
import { LostError } from '../../lost/errors.js';
import type { Extension, FindService } from '../../lost/messages.js';
import { writeLocation } from '../../lost/write/place.js';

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

/** §5.5. The profile is two-dimensional, so an altitude is left out. */
export function serviceLocation({ lat, lon }: Position): Extension {
  const point = writeLocation({ kind: 'Point', at: { lat, lon } });
  return {
    namespace: LOST_EXT,
    name: 'serviceLocation',
    attributes: { profile: 'geodetic-2d' },
    text: '',
    xml: `<ext:serviceLocation xmlns:ext="${LOST_EXT}" profile="geodetic-2d">${point}</ext:serviceLocation>`,
  };
}
