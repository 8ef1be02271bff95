/** The messages of RFC 5222 and RFC 6197 as plain data. Readers make them, and the writer turns them into valid XML. */
import type { Location } from '../location/location.js';
import type { Region } from '../location/region/region.js';

/** An element that the protocol leaves to others. */
export interface Extension {
  readonly namespace: string;
  readonly name: string;
  /** Its own attributes and text, for the few extensions that we look into. */
  readonly attributes: Readonly<Record<string, string>>;
  readonly text: string;
  /** The whole element written afresh, with the namespace bindings that were in scope. */
  readonly xml: string;
}

export interface ForeignAttribute {
  /** Empty for an attribute without a prefix. */
  readonly namespace: string;
  readonly name: string;
  readonly value: string;
}

/** Text for people to read, with its language. */
export interface Text {
  readonly text: string;
  readonly lang: string;
}

interface Extensible {
  readonly extensions?: readonly Extension[];
}

export interface Via extends Extensible {
  readonly source: string;
}

interface QueryBase extends Extensible {
  readonly attributes?: readonly ForeignAttribute[];
}

interface Located extends QueryBase {
  /** The first location that we understand. The others are not kept (§12.1). */
  readonly location: Location;
  readonly locationId?: string;
  /** What stood beside the shape or address inside <location>. */
  readonly locationExtensions?: readonly Extension[];
  readonly recursive: boolean;
  readonly path: readonly Via[];
}

export interface FindService extends Located {
  readonly type: 'findService';
  readonly service: string;
  readonly validateLocation: boolean;
  readonly serviceBoundary: 'value' | 'reference';
}

export interface ListServicesByLocation extends Located {
  readonly type: 'listServicesByLocation';
  readonly service?: string;
  /** Asks for the boundary of the list (RFC 6197). */
  readonly listBoundary?: 'value' | 'reference';
}

export interface ListServices extends QueryBase {
  readonly type: 'listServices';
  readonly service?: string;
  readonly path: readonly Via[];
}

export interface GetBoundary extends QueryBase {
  readonly type: 'getServiceBoundary' | 'getServiceListBoundary';
  readonly key: string;
}

export type LocatedQuery = FindService | ListServicesByLocation;
export type Query = LocatedQuery | ListServices | GetBoundary;

/** For a geodetic location, `validateLocation` means nothing (§8.3.5). */
export function isValidation(query: LocatedQuery): boolean {
  return query.type === 'findService' && query.validateLocation && query.location.kind === 'civic';
}

export interface BoundaryReference extends Extensible {
  readonly source: string;
  readonly key: string;
}

export interface Mapping extends Extensible {
  readonly source: string;
  readonly sourceId: string;
  readonly lastUpdated: string;
  /** A dateTime, `NO-CACHE` or `NO-EXPIRATION`. */
  readonly expires: string;
  readonly displayNames: readonly Text[];
  /** Absent only where upstream left it out. */
  readonly service?: string;
  /** At most one of these two is written; `boundary` wins. */
  readonly boundary?: Region;
  readonly reference?: BoundaryReference;
  readonly uris: readonly string[];
  readonly serviceNumber?: string;
  readonly message?: Text;
}

/** The name of a civic element as RFC 6848 §6 has it: `prefix` is empty for a bare name. */
export interface QualifiedName {
  readonly prefix: string;
  readonly namespace: string;
  readonly name: string;
}

export interface Validation extends Extensible {
  readonly valid?: readonly QualifiedName[];
  readonly invalid?: readonly QualifiedName[];
  readonly unchecked?: readonly QualifiedName[];
}

export const EXCEPTION_KINDS = [
  'badRequest',
  'forbidden',
  'internalError',
  'locationProfileUnrecognized',
  'locationInvalid',
  'SRSInvalid',
  'loop',
  'notFound',
  'serverError',
  'serverTimeout',
  'serviceNotImplemented',
  'locationValidationUnavailable',
  'serviceSubstitution',
  'defaultMappingReturned',
] as const;

export type ExceptionKind = (typeof EXCEPTION_KINDS)[number];

/** An error or a warning (§13). */
export interface Exception extends Extensible {
  readonly kind: ExceptionKind;
  /** The name that upstream gave it, if that is none of the RFC's. Its `kind` is then `serverError`. */
  readonly invented?: string;
  readonly message?: Text;
}

/** What one server has to report, each kind at most once. */
export interface Exceptions extends Extensible {
  readonly source: string;
  readonly exceptions: readonly Exception[];
}

interface ResponseBase extends Extensible {
  readonly warnings: readonly Exceptions[];
  readonly path: readonly Via[];
}

export interface FindServiceResponse extends ResponseBase {
  readonly type: 'findServiceResponse';
  /** At least one, each with a URI. Only beside a `validation` may there be a single one without. */
  readonly mappings: readonly Mapping[];
  readonly validation?: Validation;
  readonly locationUsed?: string;
}

export interface ListServicesResponse extends ResponseBase {
  readonly type: 'listServicesResponse';
  readonly services: readonly string[];
}

export interface ListServicesByLocationResponse extends ResponseBase {
  readonly type: 'listServicesByLocationResponse';
  readonly services: readonly string[];
  /** Where the list stays the same (RFC 6197). Only the value carries `expires`. */
  readonly boundary?: Region;
  readonly expires?: string;
  readonly reference?: BoundaryReference;
  readonly locationUsed?: string;
}

export interface GetServiceBoundaryResponse extends ResponseBase {
  readonly type: 'getServiceBoundaryResponse';
  readonly boundary: Region;
}

export interface GetServiceListBoundaryResponse extends ResponseBase {
  readonly type: 'getServiceListBoundaryResponse';
  readonly boundary: Region;
  readonly expires?: string;
}

/** Has at least one exception. */
export interface Errors extends Exceptions {
  readonly type: 'errors';
}

export interface Redirect extends Extensible {
  readonly type: 'redirect';
  /** A server's name. From upstream it may also be an HTTP or HTTPS URL. */
  readonly target: string;
  readonly source: string;
  readonly message?: Text;
}

export type Response =
  | FindServiceResponse
  | ListServicesResponse
  | ListServicesByLocationResponse
  | GetServiceBoundaryResponse
  | GetServiceListBoundaryResponse;

export type Answer = Response | Errors | Redirect;
export type Message = Query | Answer;
