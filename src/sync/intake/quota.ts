/** Limits how many entries and bytes we hold from one peer. */
import type { LedgerEntries, LedgerEntry } from '../store/entry.js';
import { RejectedMessage } from './refusal.js';

/** Tombstones included: fifteen times the counties of the United States. */
const MAX_ENTRIES = 50_000;
const MAX_CHARACTERS = 512 * 2 ** 20;

/**
 * The keys of the peer's oldest tombstones, which must go if the changes are to fit. A record without an id of its own
 * leaves a tombstone at each edit, and those must never keep a correction out. Throws a RejectedMessage if the records
 * alone do not fit.
 */
export function enforceQuota(peer: string, held: LedgerEntries, changes: LedgerEntries): string[] {
  let [count, characters] = [0, 0];
  const tombstones: [string, LedgerEntry][] = [];
  const add = (entry: LedgerEntry, key: string): void => {
    count++;
    characters += entry.xml.length;
    if (entry.kind !== 'record') tombstones.push([key, entry]);
  };
  for (const [key, entry] of held) if (entry.peer === peer && !changes.has(key)) add(entry, key);
  changes.forEach(add);
  const fits = (): boolean => count <= MAX_ENTRIES && characters <= MAX_CHARACTERS;
  if (fits()) return [];

  const forgotten: string[] = [];
  for (const [key, { xml }] of tombstones.sort(([, a], [, b]) => a.updated - b.updated)) {
    forgotten.push(key);
    count--;
    characters -= xml.length;
    if (fits()) return forgotten;
  }
  throw new RejectedMessage(
    'too-large',
    `a peer may have us hold ${MAX_ENTRIES} records, of ${MAX_CHARACTERS} bytes in all`,
  );
}
