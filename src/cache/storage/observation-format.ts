/** Version 1 of the stored form of observations. It is described in docs/storage.md, and every later release must read it. */
import { z } from 'zod';
import { readAnswer } from '../../lost/reader.js';
import { write } from '../../lost/writer.js';
import { summarize } from '../answer-summary.js';
import type { Observation, ObservedMapping } from '../observations/observations.js';
import { scopeSchema } from './format.js';

export const OBSERVATIONS_VERSION = 1;

const mappingSchema = z.object({ scope: scopeSchema, answer: z.string() });

const cellSchema = z.object({
  cell: z.union([z.int32(), z.string().max(64)]),
  time: z.number(),
  freshUntil: z.number(),
  mixed: z.object({ route: z.string(), until: z.number() }).optional(),
});

export function encodeObserved({ scope, mapping, path }: ObservedMapping): z.input<typeof mappingSchema> {
  return { scope, answer: write({ type: 'findServiceResponse', mappings: [mapping], warnings: [], path }) };
}

/** Throws unless the record is whole. */
export function decodeObserved(record: unknown): ObservedMapping {
  const { scope, answer: xml } = mappingSchema.parse(record);
  const answer = readAnswer(xml, 'stored.invalid');
  if (answer.type !== 'findServiceResponse') throw new Error('an observation has no mapping');
  return { scope, route: summarize(answer).route, mapping: answer.mappings[0], path: answer.path };
}

export function encodeCell({ cell, time, freshUntil, mixed }: Observation): z.input<typeof cellSchema> {
  return { cell, time, freshUntil, mixed };
}

/** Throws unless the record is whole. */
export function decodeCell(record: unknown, observed: ObservedMapping): Observation {
  const { cell, time, freshUntil, mixed } = cellSchema.parse(record);
  return { cell, observed, time, freshUntil, mixed };
}
