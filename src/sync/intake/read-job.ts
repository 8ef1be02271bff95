/** Reads and vets a message, or stored mappings, in a worker thread. */
import { LostError } from '../../lost/errors.js';
import type { Version } from '../store/entry.js';
import { type Envelope, readEnvelope } from '../wire/envelope.js';
import { type AcceptanceRules, RecordValidator, type Validated } from './validate.js';

/** The main thread takes in a part in one piece. Each of these is a few milliseconds of that. */
const MAX_ITEMS = 250;
const MAX_CHARACTERS = 2 ** 20;

export interface ReadOrder {
  readonly input: { readonly message: readonly Uint8Array[] } | { readonly mappings: readonly string[] };
  readonly terms: AcceptanceRules;
}

export type Part =
  | { readonly unreadable: string }
  | { readonly head: Pick<Envelope, 'type' | 'error'> }
  | { readonly fingerprints: readonly Version[] }
  | { readonly vetted: readonly Validated[] };

export default async function* read({ input, terms }: ReadOrder): AsyncGenerator<Part> {
  if ('mappings' in input) return yield* vet(input.mappings, terms);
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
  yield* vet(mappings, terms);
}

async function* vet(mappings: readonly string[], terms: AcceptanceRules): AsyncGenerator<Part> {
  if (mappings.length === 0) return;
  const vetting = new RecordValidator(terms);
  const vetted: Validated[] = [];
  let characters = 0;
  for (const xml of mappings) {
    vetted.push(await vetting.vet(xml));
    characters += xml.length;
    if (vetted.length < MAX_ITEMS && characters < MAX_CHARACTERS) continue;
    characters = 0;
    yield { vetted: vetted.splice(0) };
  }
  yield { vetted };
}
