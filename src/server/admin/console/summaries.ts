/** Mappings and records as the page shows them, with every text and list bounded. */
import type { CoverageArea, Route } from '../../../console/api-types.js';
import type { CoverageRecord } from '../../../coverage/records/record.js';
import type { Box, Position } from '../../../location/location.js';
import type { Answer, Mapping } from '../../../lost/messages.js';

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

export function mappingsIn(answer: Answer): readonly Mapping[] {
  return answer.type === 'findServiceResponse' ? answer.mappings : [];
}

export function destinationsOf(answer: Answer): string[] {
  return shortenAll(
    mappingsIn(answer)
      .flatMap(({ uris }) => uris)
      .sort(),
  );
}

export function recordSummary(record: CoverageRecord): CoverageArea {
  const common = { origin: record.origin, service: record.service, size: record.region?.area };
  if (record.kind === 'server') return { ...common, servers: record.servers };
  return { ...common, name: record.name && shorten(record.name), uris: shortenAll(record.uris) };
}

export function boxAt({ lat, lon }: Position): Box {
  return { west: lon, south: lat, east: lon, north: lat };
}
