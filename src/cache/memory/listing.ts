import type { Entry } from '../entry.js';
import { type Filter, matchesFilter } from '../flush/filter.js';
import type { CacheState } from '../state.js';

export interface Page {
  readonly total: number;
  readonly entries: readonly Entry[];
  readonly more: boolean;
}

export function* liveEntries(state: CacheState, now: number): Generator<Entry> {
  for (const entry of state.memory.entries()) if (now < state.endOf(entry)) yield entry;
}

/** Pages go by id, since the order of use changes with every hit. It yields often, for a cache of any size. */
export function* pageOf(
  state: CacheState,
  filter: Filter,
  after: string,
  limit: number,
  now: number,
): Generator<void, Page> {
  const firstOf = (list: Entry[]): Entry[] => list.sort((a, b) => (a.id < b.id ? -1 : 1)).slice(0, limit);
  let [total, later] = [0, 0];
  let entries: Entry[] = [];
  for (const entry of state.memory.entries()) {
    yield;
    if (state.endOf(entry) <= now || !matchesFilter(filter, entry)) continue;
    total++;
    if (entry.id <= after) continue;
    later++;
    if (entries.push(entry) >= 2 * limit) entries = firstOf(entries);
  }
  return { total, entries: firstOf(entries), more: later > limit };
}
