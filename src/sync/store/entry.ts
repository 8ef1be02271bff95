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
 * All but `record` are tombstones. A `deletion` is the source's word. A record is `withdrawn` when its peer's full
 * answer lacks it. A deletion is `unmatched` when we cannot tell whether it lies within its peer's services and region.
 */
export const ENTRY_KINDS = ['record', 'deletion', 'withdrawn', 'unmatched'] as const;

/** The latest that we know of one `source` and `sourceId`. */
export interface LedgerEntry extends Version {
  readonly kind: (typeof ENTRY_KINDS)[number];
  /** The <mapping> that we pass on, with all the namespaces that it needs. Empty where there is nothing to pass on. */
  readonly xml: string;
  /** Of a learned entry's `xml`; of our own, of its content without the date. */
  readonly digest: string;
  /** Who sent it. Our own have none. */
  readonly peer?: string;
  /** When it was entered. */
  readonly entered: number;
  /** What it adds to the table, if it is learned and alive. */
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

/** 128 bits. */
export function digestOf(text: string): string {
  return hash('sha256', text).slice(0, 32);
}

/** Never back to its sender, and never a tombstone that is only our own conclusion. */
export function isOfferedTo(entry: LedgerEntry, peer: string): boolean {
  return entry.peer !== peer && (entry.kind === 'record' || entry.kind === 'deletion');
}
