/** Records made by a program and not read from a file. The first problem is thrown. */

import { causesOf } from '../../input/objects.js';
import { attempt, keyPath } from '../../input/problems.js';
import { readGeoJson } from '../files/geojson/features.js';
import { type Fields, fieldsSchema } from './fields.js';
import { makeInlineRecord } from './make.js';
import type { CoverageRecord } from './record.js';

/** The keys of a record as the configuration would have them. */
export type RecordInput = { readonly [Key in keyof Fields]?: unknown };

/** What to call the records in traces, and their `updated` unless they have one. */
export interface Provenance {
  readonly name: string;
  readonly modified: number;
}

const UNNAMED: Provenance = { name: 'coverage', modified: 0 };

/** @example recordsOfEntries([{ service: 'urn:service:sos', civic: { country: 'AT' }, server: 'ecrf.example' }]) */
export function recordsOfEntries(entries: readonly RecordInput[], { name, modified } = UNNAMED): CoverageRecord[] {
  return entries.flatMap((entry, i) => {
    const place = `${name}[${i}]`;
    const fields = checked(entry, place);
    return attempt(place, fail, () => makeInlineRecord(fields, place, modified)) ?? [];
  });
}

/** @example recordsOfGeoJson(counties, { service: 'urn:service:sos', number: '911' }) */
export function recordsOfGeoJson(
  document: unknown,
  defaults: RecordInput = {},
  provenance = UNNAMED,
): CoverageRecord[] {
  const source = { ...provenance, defaults: checked(defaults, provenance.name), options: {} };
  return [...readGeoJson(document, { ...source, report: fail, warn() {}, reached() {} })];
}

function checked(entry: RecordInput, place: string): Fields {
  const parsed = fieldsSchema.safeParse(entry);
  if (parsed.success) return parsed.data;
  const [{ path, cause }] = causesOf(parsed.error);
  return fail(keyPath([place, ...path]), cause);
}

function fail(place: string, cause: string): never {
  throw new Error(`${place}: ${cause}`);
}
