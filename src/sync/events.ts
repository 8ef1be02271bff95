import type { RejectionReason } from './intake/refusal.js';

/** What happened, as data. The log and the metrics are made from it. */
export type SyncEvent =
  | { readonly event: 'learned'; readonly peer: string; readonly records: number; readonly deletions: number }
  | { readonly event: 'published'; readonly records: number; readonly deletions: number }
  /** We refused a peer's message, or left a part of its answer out. */
  | { readonly event: 'refused'; readonly peer: string; readonly reason: RejectionReason; readonly cause: string }
  | { readonly event: 'stranger'; readonly cause: string }
  /** A pull or push of ours did not succeed. */
  | { readonly event: 'failed'; readonly peer: string; readonly cause: string }
  | { readonly event: 'storage'; readonly problem: string }
  | { readonly event: 'fault'; readonly error: unknown };

export type ReportSync = (event: SyncEvent) => void;
