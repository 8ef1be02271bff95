/** What the console's routes take. The page shows these messages as they are, so each says what to mend. */
import { z } from 'zod';
import type { Filter } from '../../../cache/flush/filter.js';
import { addressOf, civic } from '../../../coverage/records/address.js';
import { parseAddress } from '../../../coverage/records/address-text.js';
import { InputError } from '../../../input/problems.js';
import { serverName, serviceUrn } from '../../../input/values.js';
import type { Extent } from '../../../location/geometry/boxes.js';
import { LONGEST_WAY } from '../../../location/geometry/geodesy.js';
import type { Location } from '../../../location/location.js';
import type { FindService } from '../../../lost/messages.js';

/** A pixel is then a few centimetres. */
const MAX_ZOOM = 22;
/** A map shows the world more than once. */
const MAX_VIEW_LONGITUDE = 540;
const MAX_SEARCH = 200;

function between(least: number, most: number, unit: string): z.ZodNumber {
  const error = `expected ${least} to ${most.toLocaleString('en')}${unit}`;
  return z.number(error).min(least, error).max(most, error);
}

const latitude = between(-90, 90, ' degrees');
const position = { lat: latitude, lon: between(-180, 180, ' degrees') };
const numeral = z.string().trim().min(1).transform(Number);
const lowerCaseService = serviceUrn.transform((service) => service.toLowerCase());

function bboxWithin(maxLongitude: number) {
  const [lon, lat] = [numeral.pipe(between(-maxLongitude, maxLongitude, ' degrees')), numeral.pipe(latitude)];
  return z
    .string()
    .transform((text) => text.split(','))
    .pipe(z.tuple([lon, lat, lon, lat], 'expected west,south,east,north'))
    .transform(([west, south, east, north]) => ({ west, south, east, north }))
    .refine(({ south, north }) => south <= north, 'expected west,south,east,north');
}

export interface MapRequest {
  /** In lower case. */
  readonly service: string;
  readonly view: Extent;
  readonly zoom: number;
  readonly outage: boolean;
}

export const mapSchema: z.ZodType<MapRequest> = z
  .strictObject({
    service: lowerCaseService,
    bbox: bboxWithin(MAX_VIEW_LONGITUDE).refine(({ west, east }) => west <= east, 'expected west,south,east,north'),
    zoom: numeral.pipe(between(0, MAX_ZOOM, '')),
    outage: z.stringbool().default(false),
  })
  .transform(({ bbox, ...rest }) => ({ ...rest, view: bbox }));

export const countSchema: z.ZodType<Filter> = z
  .strictObject({ service: lowerCaseService, source: serverName, sourceId: z.string(), bbox: bboxWithin(180) })
  .partial();

export const searchSchema = z.strictObject({
  search: z.string().max(MAX_SEARCH, `expected at most ${MAX_SEARCH} characters`).default(''),
});

export const lintSchema = z.strictObject({ files: z.stringbool().default(false) });

export const placeSchema = z.strictObject({ service: serviceUrn, point: z.strictObject(position) });

export interface CheckedAsk {
  readonly service: string;
  readonly location: Location;
  /** About how a typed address was read. */
  readonly doubts: readonly string[];
  readonly upstream?: boolean;
}

const typedAddress = z.string().transform((text, context) => {
  try {
    return parseAddress(text);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    context.addIssue(error.message);
    return z.NEVER;
  }
});

export const askSchema: z.ZodType<CheckedAsk> = z
  .strictObject({
    service: serviceUrn,
    point: z.strictObject({ ...position, radius: between(0, LONGEST_WAY, ' metres').optional() }).optional(),
    civic: civic.optional(),
    address: typedAddress.optional(),
    upstream: z.boolean().optional(),
  })
  .refine(
    (ask) => [ask.point, ask.civic, ask.address].filter(Boolean).length === 1,
    'expected one of point, civic and address',
  )
  .transform(({ service, point, civic = {}, address, upstream }) => ({
    service,
    location: point ? shapeOf(point) : (address?.address ?? addressOf(civic)),
    doubts: address?.doubts ?? [],
    upstream,
  }));

function shapeOf({ radius, ...at }: { lat: number; lon: number; radius?: number }): Location {
  return radius ? { kind: 'Circle', at, radius } : { kind: 'Point', at };
}

export function consoleQuery(service: string, location: Location): FindService {
  return {
    type: 'findService',
    service,
    location,
    locationId: 'console',
    recursive: true,
    validateLocation: false,
    serviceBoundary: 'value',
    path: [],
  };
}
