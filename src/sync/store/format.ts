/**
 * Version 1 of the stored form of entries. It is described in docs/storage.md, and every later release must read it.
 */

import { z } from 'zod';
import { seal, unseal } from '../../runtime/sealed-line.js';
import { ENTRY_KINDS, type LedgerEntry } from './entry.js';

const FORMAT = 'lost-resolver-sync';
const VERSION = 1;

const storedPeer = z.object({ name: z.string(), credential: z.string(), trust: z.string() });
const header = z.object({ format: z.literal(FORMAT), version: z.literal(VERSION), peers: z.array(storedPeer) });
const entry = z.object({
  kind: z.enum(ENTRY_KINDS),
  source: z.string(),
  id: z.string(),
  updated: z.number(),
  entered: z.number(),
  peer: z.string().optional(),
  digest: z.string(),
  area: z.number().optional(),
  xml: z.string(),
});

/**
 * `credential` is a hash of the peer's certificate and token, and `trust` a hash of the rules under which its entries
 * were accepted.
 */
export type StoredPeer = z.output<typeof storedPeer>;

export interface StoredState {
  readonly peers: readonly StoredPeer[];
  /** Without their records, which are made from `xml` again. */
  readonly entries: readonly LedgerEntry[];
  /** The first thing that was wrong. */
  readonly problem?: string;
}

export function* encode(peers: readonly StoredPeer[], entries: Iterable<LedgerEntry>): Generator<string> {
  yield `${seal({ format: FORMAT, version: VERSION, peers })}\n`;
  for (const { kind, source, id, updated, entered, peer, digest, area, xml } of entries)
    yield `${seal({ kind, source, id, updated, entered, peer, digest, area, xml })}\n`;
  yield `${seal('end')}\n`;
}

/** Reads a state file, skipping damaged lines. */
export async function decode(lines: AsyncIterable<string>): Promise<StoredState> {
  const entries: LedgerEntry[] = [];
  let peers: StoredPeer[] | undefined;
  let problem: string | undefined;
  let number = 0;
  for await (const line of lines) {
    const record = unseal(line);
    if (++number === 1) {
      peers = header.safeParse(record).data?.peers;
      if (!peers) return { peers: [], entries, problem: `it is not version ${VERSION} of ${FORMAT}` };
    } else if (record === 'end') {
      return { peers: peers ?? [], entries, problem };
    } else {
      const { data } = entry.safeParse(record);
      if (data) entries.push(data);
      else problem ??= `line ${number} is damaged`;
    }
  }
  return { peers: peers ?? [], entries, problem: problem ?? 'it is cut short' };
}
