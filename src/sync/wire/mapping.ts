/**
 * Converts between a <mapping> and a record. Unlike an upstream answer, a faulty mapping is refused, never repaired:
 * without a part of its boundary, its service or its URI it would route other calls than its source meant.
 */
import { type CoverageRecord, treeName, trustOf } from '../../coverage/records/record.js';
import { LOST_EXT, serviceLocationsOf } from '../../coverage/search/elements.js';
import type { CivicAddress, Location, Position } from '../../location/location.js';
import { centreOf } from '../../location/measure.js';
import { expiryOf, formatDate, parseDate } from '../../lost/dates.js';
import { LostError } from '../../lost/errors.js';
import type { Extension, Mapping } from '../../lost/messages.js';
import { isUri } from '../../lost/names.js';
import { LOST } from '../../lost/namespaces.js';
import { sourceOf } from '../../lost/read/exceptions.js';
import { isForeign } from '../../lost/read/extension.js';
import { mappingFrame } from '../../lost/read/mapping.js';
import { locationFrame } from '../../lost/read/place.js';
import { isServiceUrn } from '../../lost/services.js';
import { writeMapping } from '../../lost/write/answer.js';
import { attribute } from '../../lost/write/common.js';
import { declaration } from '../../lost/xml/scope.js';
import { type Element, type Frame, textFrame, XmlStream } from '../../lost/xml/stream.js';
import { collapse, quote } from '../../lost/xml/text.js';
import type { Version } from '../store/entry.js';
import { cutOut } from './envelope.js';
import { HINTS, SYNC, XMLDSIG } from './names.js';
import { writeDeletion } from './write.js';

/** As for a record in a file. */
const DEFAULT_TTL_MS = 3_600_000;
/** Ids are keys in memory, and go into every fingerprint. A UUID with its agency's name takes a fifth of this. */
export const MAX_ID = 512;
/** The children of <mapping> (RFC 5222 §5) other than <service> and <uri>. */
const OTHER_CHILDREN = ['displayName', 'serviceBoundary', 'serviceBoundaryReference', 'serviceNumber'];

/** What a record says, in a form that can leave a worker thread. With no URIs, its source is the server to ask. */
export interface Content {
  readonly parts: readonly Location[];
  readonly service?: string;
  readonly uris: readonly string[];
  readonly name?: string;
  readonly lang?: string;
  readonly number?: string;
  readonly at?: Position;
  readonly addresses?: readonly CivicAddress[];
  readonly end?: number;
  readonly ttl: number;
  readonly exact: boolean;
  readonly confirmed: boolean;
  readonly rank: number;
}

export interface ParsedMapping {
  readonly version: Version;
  /** A deletion has none. */
  readonly content?: Content;
  readonly signatures: readonly string[];
  /** The mapping as our own writer writes it, without signatures. */
  rewrite(): string;
}

/** Says which record cannot be read, as far as that can be told. */
export class BadMapping extends Error {
  readonly version: Version;

  constructor(version: Version, cause: string) {
    super(cause);
    this.version = version;
  }
}

function bad(cause: string): never {
  throw new LostError('badRequest', cause);
}

/** Reads a document whose root is a <mapping>. Throws a BadMapping. */
export function readMapping(xml: string): ParsedMapping {
  let version: Version = { source: '', id: '', updated: 0 };
  let reading: ParsedMapping | undefined;
  const open = (root: Element): Frame => {
    const [source, id, date] = ['source', 'sourceId', 'lastUpdated'].map((key) => collapse(root.attributes[key] ?? ''));
    version = { source: sourceOf(root) ?? source, id, updated: parseDate(date) ?? 0 };
    if (root.namespace !== LOST || root.name !== 'mapping') bad('it is no <mapping>');
    if (!sourceOf(root)) bad("its source is not a server's name");
    if (id === '' || id.length > MAX_ID) bad(`its sourceId must have from 1 to ${MAX_ID} characters`);
    if (parseDate(date) === undefined) bad(`its lastUpdated is ${quote(date)}; expected a date and time`);
    return strictFrame(xml, root, version, (read) => {
      reading = read;
    });
  };
  try {
    const stream = new XmlStream({ open });
    stream.write(Buffer.from(xml));
    stream.end();
    return reading ?? bad('it is no <mapping>');
  } catch (error) {
    throw error instanceof LostError ? new BadMapping(version, error.message) : error;
  }
}

function strictFrame(xml: string, root: Element, version: Version, done: (reading: ParsedMapping) => void): Frame {
  const signatures: string[] = [];
  let isEmpty = true;
  let services = 0;
  let hasUnknownProfile = false;
  const serviceLocations: Location[] = [];
  const lenient = mappingFrame(root, version.source, (mapping) => {
    if (isEmpty) return done({ version, signatures, rewrite: () => writeDeletion(version) });
    if (!mapping.boundary && hasUnknownProfile) bad('its boundary is in an unknown profile');
    const content = contentOf(mapping, collapse(root.attributes.expires ?? ''), serviceLocations);
    const extensions = [...(mapping.extensions ?? []), ...serviceLocationsOf(content)];
    done({ version, content, signatures, rewrite: () => standalone({ ...mapping, extensions }) });
  });
  const checked = (element: Element, check: (text: string) => void): Frame =>
    textFrame((text) => {
      check(collapse(text));
      const frame = lenient.open?.(element);
      frame?.text?.(text);
      frame?.close?.();
    });

  return {
    close: lenient.close,
    open(element) {
      const { namespace, name } = element;
      if (namespace === XMLDSIG && name === 'Signature') return cutOut(xml, element, (one) => signatures.push(one));
      isEmpty = false;
      if (namespace === LOST_EXT && name === 'serviceLocation') {
        return locationFrame(element, (used) => {
          if (used instanceof LostError) bad(`its serviceLocation cannot be read: ${used.message}`);
          serviceLocations.push(used.location);
        });
      }
      if (namespace === LOST && name === 'uri')
        return checked(element, (uri) => uri === '' || isUri(uri) || bad(`${quote(uri)} is no URI`));
      if (namespace === LOST && name === 'service') {
        if (++services > 1) bad('it has more than one service');
        return checked(element, (urn) => isServiceUrn(urn) || bad(`${quote(urn)} is no service URN`));
      }
      // Passing over a misspelt <service> would widen the record to every service, and a <uri> would turn into a tree.
      const isKnown = namespace === LOST ? OTHER_CHILDREN.includes(name) : isForeign(element) && namespace !== SYNC;
      if (!isKnown) bad(`${quote(name)} in the namespace ${quote(namespace)} is no part of a mapping`);
      if (namespace !== LOST || name !== 'serviceBoundary') return lenient.open?.(element);
      const boundary = lenient.open?.(element);
      // Each profile describes the same area (RFC 5222 §5.5), so a known one is enough.
      hasUnknownProfile ||= !boundary?.open;
      // Without its `recover`, a part that cannot be read is an error.
      return boundary && { isBoundary: true, open: boundary.open };
    },
  };
}

function contentOf(mapping: Mapping, expires: string, serviceLocations: readonly Location[]): Content {
  const { boundary, service, uris, serviceNumber: number } = mapping;
  if (!boundary) bad('it has no serviceBoundary by value');
  if (boundary.addresses.some(({ elements }) => !elements.some(({ value }) => value !== '')))
    bad('its boundary has an empty civic address');
  const isUncached = expires.toUpperCase() === 'NO-CACHE';
  const end = isUncached ? Number.POSITIVE_INFINITY : expiryOf(mapping.expires);
  if (end === undefined) bad(`its expires is ${quote(expires)}; expected a date and time, or NO-EXPIRATION`);
  const hints = mapping.extensions?.find(({ namespace }) => namespace === HINTS)?.attributes ?? {};
  const whole = (text = ''): number | undefined => (/^\d{1,12}$/.test(text) ? Number(text) : undefined);
  const [{ text: name, lang }] = mapping.displayNames;
  const shape = serviceLocations.findLast((location) => location.kind !== 'civic');
  const addresses = serviceLocations.filter((location) => location.kind === 'civic');
  return {
    ...{ parts: boundary.parts, service, uris, name, lang, number },
    at: shape && centreOf(shape),
    addresses: addresses.length > 0 ? addresses : undefined,
    end: Number.isFinite(end) ? end : undefined,
    ttl: isUncached ? 0 : (whole(hints.ttl) ?? DEFAULT_TTL_MS),
    exact: hints.cache === 'exact',
    confirmed: hints.cache === 'confirmed',
    rank: whole(hints.rank) ?? 0,
  };
}

/** The record that a mapping stands for, without its region. */
export function recordOf({ source, id, updated }: Version, content: Content, origin: string): CoverageRecord {
  const { service, end, uris, name, lang, number, at, addresses, ttl, exact, confirmed } = content;
  if (uris.length === 0)
    return {
      kind: 'server',
      service,
      origin,
      end,
      servers: [source],
      exact,
      ...(confirmed && { confirmed }),
      tree: treeName([source], exact),
    };
  const site = { ...(at && { at }), ...(addresses && { addresses }) };
  return { kind: 'uri', service, origin, end, uris, name, lang, number, source, id, updated, ttl, ...site };
}

/** Writes one of our own records as a <mapping>. */
export function writeRecord(record: CoverageRecord, { source, id, updated }: Version, rank: number): string {
  const own = record.kind === 'uri' ? record : undefined;
  const hints =
    (own && own.ttl !== DEFAULT_TTL_MS ? attribute('ttl', String(Math.round(own.ttl))) : '') +
    (record.kind === 'server' && trustOf(record) !== 'area' ? attribute('cache', trustOf(record)) : '') +
    (rank > 0 ? attribute('rank', String(rank)) : '');
  const extensions: Extension[] = own ? serviceLocationsOf(own) : [];
  if (hints) {
    const xml = `<hints${declaration('', HINTS)}${hints}/>`;
    extensions.push({ namespace: HINTS, name: 'hints', attributes: {}, text: '', xml });
  }
  return standalone({
    source,
    sourceId: id,
    lastUpdated: formatDate(updated),
    expires: record.end === undefined ? 'NO-EXPIRATION' : formatDate(record.end),
    displayNames: [{ text: own ? (own.name ?? own.uris[0]) : source, lang: 'en' }],
    service: record.service,
    boundary: record.region,
    uris: own?.uris ?? [],
    serviceNumber: own?.number,
    extensions,
  });
}

function standalone(mapping: Mapping): string {
  return writeMapping(mapping).replace('<mapping', `<mapping${declaration('', LOST)}`);
}
