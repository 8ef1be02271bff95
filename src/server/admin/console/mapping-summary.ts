import type { Route } from '../../../console/api-types.js';
import type { Mapping } from '../../../lost/messages.js';

/** More than any real name, URI or id has; a peer may send megabytes. The admin port takes no longer `sourceId`. */
const MAX_TEXT = 512;
/** A mapping has one URI for each scheme. */
const MAX_ITEMS = 8;

export function shorten(text: string): string {
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text;
}

export function shortenAll(texts: readonly string[]): string[] {
  return texts.slice(0, MAX_ITEMS).map(shorten);
}

export function routeOf({ displayNames, uris, source, sourceId, expires, serviceNumber }: Mapping): Route {
  return {
    name: displayNames[0] && shorten(displayNames[0].text),
    uris: shortenAll(uris),
    source,
    sourceId: shorten(sourceId),
    expires,
    number: serviceNumber && shorten(serviceNumber),
  };
}
