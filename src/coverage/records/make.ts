/**
 * Makes a record from keys that the schema has checked. Records from the configuration, files and code all pass here.
 */
import { InputError } from '../../input/problems.js';
import type { Position } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { digest } from '../../runtime/digest.js';
import { addressOf } from './address.js';
import { type Fields, ONLY_FOR } from './fields.js';
import { type CoverageRecord, treeName } from './record.js';

/** A corrected border reaches every client within the hour, and a busy client still asks seldom. */
const DEFAULT_TTL_MS = 3_600_000;
/** Some GIS formats write 1899-12-30 or 1970-01-01 for "no date". As an end, that would silently drop the record. */
const EARLIEST_END = Date.parse('1971-01-01T00:00:00Z');

/** `modified` is the time of the file that holds the record. Throws an InputError if the keys make no record. */
export function makeRecord(
  fields: Fields,
  region: Region | undefined,
  origin: string,
  modified: number,
  at?: Position,
): CoverageRecord {
  const { service, server: servers, uri: uris, name, number, effective: start, expire: end } = fields;
  if (servers && uris) throw new InputError('has both a server and a uri; a record takes one of them');
  if (end !== undefined && end < EARLIEST_END)
    throw new InputError('expires before 1971; for no end, leave the date empty');
  if (start !== undefined && end !== undefined && end <= start) throw new InputError('expires before it is effective');
  if (servers) {
    const exact = fields.cache === 'exact';
    const trust = { exact, ...(fields.cache === 'confirmed' && { confirmed: true }) };
    return { kind: 'server', service, region, origin, start, end, servers, ...trust, tree: treeName(servers, exact) };
  }
  if (!uris) throw new InputError('has neither a server to ask nor a uri to answer with');
  const id =
    fields.id ?? hashOf([service?.toLowerCase(), region?.key, uris, name, number, start, end, ...(at ? [at] : [])]);
  const { updated = modified, ttl = DEFAULT_TTL_MS } = fields;
  return { kind: 'uri', service, region, origin, start, end, uris, name, number, id, updated, ttl, ...(at && { at }) };
}

/**
 * A record written in the configuration. Unlike a file's spare column, a key that would do nothing is an error here.
 */
export function makeInlineRecord(fields: Fields, origin: string, modified: number): CoverageRecord {
  const record = makeRecord(fields, fields.civic && new Region([addressOf(fields.civic)]), origin, modified);
  const other = record.kind === 'uri' ? 'server' : 'uri';
  const unused = ONLY_FOR[other].filter((key) => fields[key] !== undefined);
  if (unused.length > 0)
    throw new InputError(`has ${unused.join(' and ')}, which only a record with a ${other} can use`);
  return record;
}

function hashOf(content: unknown): string {
  return digest(JSON.stringify(content));
}
