/** Reads and validates a message, or stored mappings, in a worker thread. */
import { LostError } from '../../lost/errors.js';
import type { Version } from '../store/entry.js';
import { type Envelope, readEnvelope } from '../wire/envelope.js';
import { type AcceptanceRules, RecordValidator, type Validated } from './validate.js';

/** Limits on one Part, which the main thread receives without a break. Each amounts to a few milliseconds. */
const MAX_ITEMS = 250;
const MAX_CHARACTERS = 2 ** 20;

export interface ReadJobInput {
  readonly input: { readonly message: readonly Uint8Array[] } | { readonly mappings: readonly string[] };
  readonly rules: AcceptanceRules;
}

export type Part =
  | { readonly unreadable: string }
  | { readonly head: Pick<Envelope, 'type' | 'error'> }
  | { readonly fingerprints: readonly Version[] }
  | { readonly validated: readonly Validated[] };

export default async function* read({ input, rules }: ReadJobInput): AsyncGenerator<Part> {
  if ('mappings' in input) return yield* validate(input.mappings, rules);
  let envelope: Envelope;
  try {
    envelope = readEnvelope(input.message);
  } catch (error) {
    if (!(error instanceof LostError)) throw error;
    return yield { unreadable: error.message };
  }
  const { type, error, fingerprints, mappings } = envelope;
  yield { head: { type, error } };
  for (let at = 0; at < fingerprints.length; at += MAX_ITEMS)
    yield { fingerprints: fingerprints.slice(at, at + MAX_ITEMS) };
  yield* validate(mappings, rules);
}

async function* validate(mappings: readonly string[], rules: AcceptanceRules): AsyncGenerator<Part> {
  if (mappings.length === 0) return;
  const validator = new RecordValidator(rules);
  const validated: Validated[] = [];
  let characters = 0;
  for (const xml of mappings) {
    validated.push(await validator.validate(xml));
    characters += xml.length;
    if (validated.length < MAX_ITEMS && characters < MAX_CHARACTERS) continue;
    characters = 0;
    yield { validated: validated.splice(0) };
  }
  yield { validated };
}
