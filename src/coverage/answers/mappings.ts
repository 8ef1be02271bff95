/** Answers made from `uri` records. The path and `locationUsed` are left to the resolver. */
import { formatDate } from '../../lost/dates.js';
import type { Exception, FindService, FindServiceResponse, Mapping } from '../../lost/messages.js';
import { sameService } from '../../lost/services.js';
import type { UriRecord } from '../records/record.js';
import { serviceLocationsOf } from '../search/elements.js';
import type { CoverageTable } from '../table/table.js';

const DEFAULT_MAPPING: Exception = {
  kind: 'defaultMappingReturned',
  message: { text: 'No mapping could be had for this location, so this is a default route', lang: 'en' },
};

/** Our own mapping, with its boundary by value. */
export function mappingAnswer(
  table: CoverageTable,
  record: UriRecord,
  query: FindService,
  source: string,
  now: number,
): FindServiceResponse {
  const until = table.expiryOf(record, query.service, query.location, now);
  const mapping = mappingOf(record, query, source, expiresOf(until, now));
  const boundary = table.boundaryOf(record, query.service, query.location, now);
  return responseOf([boundary ? { ...mapping, boundary } : mapping], substitution(record, query));
}

/** The records of one service that a search found. Their areas overlap, so the mappings carry no boundary. */
export function sitesAnswer(
  table: CoverageTable,
  records: readonly UriRecord[],
  query: FindService,
  source: string,
  now: number,
): FindServiceResponse {
  // Any record that starts or ends may change which are the nearest.
  const change = table.calendar.nextDate(now);
  const mappings = records.map((record) =>
    mappingOf(record, query, source, expiresOf(Math.min(now + record.ttl, change), now)),
  );
  return responseOf(mappings, substitution(records[0], query));
}

/** Our own mapping as of a future date. Nobody may keep it, so no boundary is made for it. */
export function plannedAnswer(record: UriRecord, query: FindService, source: string): FindServiceResponse {
  return responseOf([mappingOf(record, query, source, 'NO-CACHE')], substitution(record, query));
}

/** A mapping from the fallback table, which nobody may keep (RFC 5222 §13.2). */
export function defaultAnswer(record: UriRecord, query: FindService, source: string): FindServiceResponse {
  return responseOf([mappingOf(record, query, source, 'NO-CACHE')], [DEFAULT_MAPPING, ...substitution(record, query)]);
}

function expiresOf(until: number, now: number): string {
  return until > now ? formatDate(until) : 'NO-CACHE';
}

function mappingOf(record: UriRecord, query: FindService, source: string, expires: string): Mapping {
  return {
    source: record.source ?? source,
    sourceId: record.id,
    lastUpdated: formatDate(record.updated),
    expires,
    // Kamailio crashes on a mapping without a name.
    displayNames: [{ text: record.name ?? record.uris[0], lang: record.lang ?? 'en' }],
    service: parentServiceOf(record, query) ?? query.service,
    uris: record.uris,
    serviceNumber: record.number,
    ...((record.at || record.addresses) && { extensions: serviceLocationsOf(record) }),
  };
}

function parentServiceOf({ service }: UriRecord, query: FindService): string | undefined {
  return service === undefined || sameService(service, query.service) ? undefined : service;
}

function substitution(record: UriRecord, query: FindService): Exception[] {
  const parent = parentServiceOf(record, query);
  if (parent === undefined) return [];
  return [{ kind: 'serviceSubstitution', message: { text: `${parent} answers for ${query.service}`, lang: 'en' } }];
}

function responseOf(mappings: readonly Mapping[], exceptions: readonly Exception[]): FindServiceResponse {
  const warnings = exceptions.length > 0 ? [{ source: mappings[0].source, exceptions }] : [];
  return { type: 'findServiceResponse', mappings, warnings, path: [] };
}
