/** What a fleet needs of its shared store. Each call names one key, and settles within a few seconds. */
export interface SharedStore {
  get(key: string): Promise<string | undefined>;
  set(key: string, value: string, ttlMs: number): Promise<void>;
  delete(key: string): Promise<void>;
  /** The list's members that live past `now`, the longest-lived first. */
  members(list: string, now: number): Promise<string[]>;
  /** Adds a member that lives until `until`, and sheds those that are dead. */
  enlist(list: string, member: string, times: { until: number; now: number; ttlMs: number }): Promise<void>;
  /** The new message's sequence is above `after`, whatever the store's clock says. */
  append(stream: string, text: string, after: number): Promise<void>;
  /** Up to `count` messages, from this sequence on. */
  range(stream: string, from: number, count: number): Promise<StreamMessage[]>;
  trim(stream: string, before: number): Promise<void>;
  close(): Promise<void>;
}

export interface StreamMessage {
  /** A time in microseconds, higher than that of any message before. */
  readonly sequence: number;
  readonly text: string;
}

/** Cells hold a few dozen areas, unless a server draws a new boundary for every caller. */
export const MAX_MEMBERS = 500;
