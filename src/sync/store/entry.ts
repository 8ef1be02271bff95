import { hash } from 'node:crypto';
import type { CoverageRecord } from '../../coverage/records/record.js';
import { quote } from '../../lost/xml/text.js';

/** What RFC 6739 calls a fingerprint. */
export interface Version {
  readonly source: string;
  readonly id: string;
  /** Milliseconds since 1970. */
  readonly updated: number;
}

/**
 * All but `record` are tombstones. A `deletion` comes from the source. A record is `withdrawn` when its peer's full
 * answer lacks it. A deletion is `unmatched` when we cannot tell whether it lies within its peer's services and region.
 */
export const ENTRY_KINDS = ['record', 'deletion', 'withdrawn', 'unmatched'] as const;

/** The latest that we know of one `source` and `sourceId`. */
export interface LedgerEntry extends Version {
  readonly kind: (typeof ENTRY_KINDS)[number];
  /** The <mapping> that we pass on, with all the namespaces that it needs. Empty where there is nothing to pass on. */
  readonly xml: string;
  /** A hash of `xml` for a learned entry; for our own, of the content without the date. */
  readonly digest: string;
  /** The peer that sent it. Undefined for our own entries. */
  readonly peer?: string;
  /** When it entered the ledger, in milliseconds since 1970. */
  readonly entered: number;
  /** What it adds to the table, if it is learned and no tombstone. */
  readonly record?: CoverageRecord;
  /** Its place among its source's records that it could tie with. */
  readonly rank?: number;
  /** Square metres, by which pushes are ordered. */
  readonly area?: number;
}

export type LedgerEntries = ReadonlyMap<string, LedgerEntry>;

export function ledgerKeyOf({ source, id }: Pick<Version, 'source' | 'id'>): string {
  return `${source.toLowerCase()} ${id}`;
}

/** For errors and traces. */
export function versionLabel({ source, id }: Pick<Version, 'source' | 'id'>): string {
  return `mapping ${quote(id)} of ${quote(source)}`;
}

/** A hash of 128 bits, in hex. */
export function digestOf(text: string): string {
  return hash('sha256', text).slice(0, 32);
}

/**
 * An entry never goes back to its sender. Nor do we pass on `withdrawn` and `unmatched` tombstones, which are our own
 * conclusions.
 */
export function isOfferedTo(entry: LedgerEntry, peer: string): boolean {
  return entry.peer !== peer && (entry.kind === 'record' || entry.kind === 'deletion');
}
