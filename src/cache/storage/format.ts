/**
 * Version 1 of the stored form of entries and boundaries, in the snapshot and in Redis. It is described in
 * docs/storage.md, and every later release must read it.
 */
import { endianness } from 'node:os';
import { z } from 'zod';
import type { Location } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { mendExpires } from '../../lost/dates.js';
import { readAnswer } from '../../lost/reader.js';
import { write } from '../../lost/writer.js';
import { seal, unseal } from '../../runtime/sealed-line.js';
import { summarize, withBoundaries, withReferences } from '../answer-summary.js';
import { KINDS, type StoredEntry } from '../entry.js';

export const FORMAT_VERSION = 1;

/** The source of a reference that stands for a boundary stored beside the entry. */
const BESIDE = 'stored.invalid';

/** The fields of a stored line. Throws if the line is damaged. */
export function fieldsOfLine(line: string): Record<string, unknown> {
  return z.record(z.string(), z.unknown()).parse(unseal(line));
}

/** A value for Redis. Each carries the format's version, since there is no header to hold it. */
export function toText(record: object): string {
  return seal({ version: FORMAT_VERSION, ...record });
}

/** Reads a value from Redis. Undefined for none, for junk, and for a version that we do not know: all are a miss. */
export function fromText<T>(text: string | undefined, decode: (record: Record<string, unknown>) => T): T | undefined {
  if (text === undefined) return undefined;
  try {
    const record = fieldsOfLine(text);
    return record.version === FORMAT_VERSION ? decode(record) : undefined;
  } catch {
    return undefined;
  }
}

function encodeNumbers(numbers: Float64Array): string {
  const bytes = Buffer.from(numbers.buffer, numbers.byteOffset, numbers.byteLength);
  return (endianness() === 'LE' ? bytes : Buffer.from(bytes).swap64()).toString('base64');
}

const numbers = z.string().transform((text, context) => {
  const bytes = Buffer.from(text, 'base64');
  if (bytes.length % 8 !== 0) {
    context.addIssue({ code: 'custom', message: 'not a list of numbers' });
    return z.NEVER;
  }
  const list = new Float64Array(bytes.length / 8);
  (endianness() === 'LE' ? bytes : bytes.swap64()).copy(new Uint8Array(list.buffer));
  return list;
});

function isRing(ring: Float64Array): boolean {
  if (ring.length < 8 || ring.length % 2 !== 0 || ring[0] !== ring.at(-2) || ring[1] !== ring.at(-1)) return false;
  for (let i = 0; i < ring.length; i += 2) if (!(Math.abs(ring[i]) <= 180 && Math.abs(ring[i + 1]) <= 90)) return false;
  return true;
}

const length = z.number().min(0);
const at = z.object({
  lat: z.number().min(-90).max(90),
  lon: z.number().min(-180).max(180),
  alt: z.number().optional(),
});
const oddUnit = z.string().optional();
const lang = z.string().optional();

const part = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('Point'), at }),
  z.object({ kind: z.enum(['Circle', 'Sphere']), at, radius: length }),
  z.object({
    kind: z.enum(['Ellipse', 'Ellipsoid']),
    at,
    major: length,
    minor: length,
    vertical: length.optional(),
    orientation: z.number(),
    oddUnit,
  }),
  z.object({
    kind: z.literal('ArcBand'),
    at,
    inner: length,
    outer: length,
    start: z.number(),
    opening: length,
    oddUnit,
  }),
  z.object({
    kind: z.enum(['Polygon', 'Prism']),
    rings: z.array(numbers.refine(isRing)).min(1),
    altitudes: z.array(numbers).optional(),
    height: length.optional(),
  }),
  z.object({
    kind: z.literal('civic'),
    elements: z.array(z.object({ name: z.string(), value: z.string(), lang, markup: z.literal(true).optional() })),
    lang,
  }),
]);

const boundarySchema = z.object({ boundary: z.string(), parts: z.array(part).min(1) });

export const scopeSchema = z.string().regex(/^\w+\|[^|]*\|/);

const entrySchema = z.object({
  kind: z.enum(KINDS).exclude(['negative']),
  scope: scopeSchema,
  question: z.string().optional(),
  answer: z.string(),
  /** A list's, which its reference has no place for. */
  expires: z.string().transform(mendExpires).optional(),
  fetched: z.number(),
  freshUntil: z.number(),
  sequence: z.number(),
  tried: z.boolean(),
  ended: z.boolean().optional(),
});

export type BoundaryRecord = z.input<typeof boundarySchema>;
export type EntryRecord = Omit<StoredEntry, 'answer'> & { readonly answer: string; readonly expires?: string };

export function encodeBoundary(region: Region): BoundaryRecord {
  const encode = (location: Location): BoundaryRecord['parts'][number] => {
    if (location.kind === 'civic') return { ...location, elements: [...location.elements] };
    if (!('rings' in location)) return location;
    return { ...location, rings: location.rings.map(encodeNumbers), altitudes: location.altitudes?.map(encodeNumbers) };
  };
  return { boundary: region.key, parts: region.parts.map(encode) };
}

/** Throws unless the record is whole. The key is a hash of the content, so it shows any damage. */
export function decodeBoundary(record: unknown): Region {
  const { boundary, parts } = boundarySchema.parse(record);
  const region = new Region(parts);
  if (region.key !== boundary) throw new Error('a boundary does not match its key');
  return region;
}

/** The answer is LoST XML, which does not change with our own types. Its boundaries are named by their keys. */
export function encodeEntry({
  kind,
  scope,
  question,
  answer,
  fetched,
  freshUntil,
  sequence,
  tried,
  ended,
}: StoredEntry): EntryRecord {
  const xml = write(withReferences(answer, ({ key }) => ({ source: BESIDE, key })));
  return {
    kind,
    scope,
    question,
    answer: xml,
    expires: 'expires' in answer ? answer.expires : undefined,
    fetched,
    freshUntil,
    sequence,
    tried,
    ended,
  };
}

export interface Unjoined {
  readonly stored: StoredEntry;
  /** The boundaries that it needs. */
  readonly keys: readonly string[];
  /** Undefined if one of them is missing. */
  join(boundaryOf: (key: string) => Region | undefined): StoredEntry | undefined;
}

/** Throws unless the record is an entry. */
export function decodeEntry(record: unknown): Unjoined {
  const { expires, ...fields } = entrySchema.parse(record);
  const stored: StoredEntry = {
    ...fields,
    answer: { ...readAnswer(fields.answer, BESIDE), ...(expires && { expires }) },
  };
  const keys: string[] = [];
  withBoundaries(stored.answer, (_, reference) => void (reference?.source === BESIDE && keys.push(reference.key)));
  const placed = stored.kind === 'area' || stored.kind === 'last-resort';
  const bounded = keys.length === 1 && summarize(stored.answer).reference !== undefined;
  if (!('warnings' in stored.answer) || placed !== (stored.question === undefined) || (placed && !bounded))
    throw new Error('an entry does not fit its kind');
  return {
    stored,
    keys,
    join(boundaryOf) {
      if (!keys.every(boundaryOf)) return undefined;
      const answer = withBoundaries(stored.answer, (_, reference) =>
        reference?.source === BESIDE ? boundaryOf(reference.key) : undefined,
      );
      return { ...stored, answer };
    },
  };
}

const box = z.object({ west: z.number(), south: z.number(), east: z.number(), north: z.number() });

const text = z.string().optional();

export const filterSchema = z.strictObject({ service: text, source: text, sourceId: text, bbox: box.optional() });

export const flushSchema = z.object({ sequence: z.number(), filter: filterSchema });

export const contradictionSchema = z.object({
  claim: z.string().max(64),
  at: z.number(),
  until: z.number(),
  area: z
    .object({ scope: scopeSchema, source: z.string(), sourceId: text, route: z.string(), box: box.optional() })
    .optional(),
  routes: z.array(z.string()).readonly().optional(),
  probation: z.boolean().optional(),
  minor: z.boolean().optional(),
  lifted: z.boolean().optional(),
});

export const expirySchema = z.object({
  filter: filterSchema,
  at: z.number(),
  sharedAt: z.number().optional(),
  sharedAsDue: z.boolean().optional(),
});
