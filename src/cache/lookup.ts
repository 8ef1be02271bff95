/** Which entry, if any, is a hit or a stale answer for a question. */

import { type Entry, isSpatial, type SpatialEntry } from './entry.js';
import type { CacheMode } from './options.js';
import type { Question } from './question.js';
import type { CacheState } from './state.js';
import { confirmationOf } from './verify/confirmation.js';

export interface Found {
  readonly hit?: Entry;
  /** What would be a hit but for its age, or but for `upstream-first`. */
  readonly stale?: Entry;
  /** What is cached for the location does not agree on its route. */
  readonly conflict?: boolean;
  /** The hit is an area, and upstream has not been asked in the caller's cell. */
  readonly unchecked?: boolean;
  /** A fresh area holds the caller, but upstream has to confirm it first. It is `stale` if it may stand in. */
  readonly unconfirmed?: boolean;
}

export function lookUp(state: CacheState, question: Question, now: number, mode: CacheMode): Found {
  let found = confirmed(state, question, byAge(state, question, now), now);
  if (!found.hit && !found.stale && !found.conflict && !found.unconfirmed)
    found = formerly(state, question, now) ?? found;
  if (mode === 'cache-first') return found;
  return { stale: found.hit?.kind === 'negative' ? undefined : (found.hit ?? found.stale), conflict: found.conflict };
}

/** The route of what would be a hit in `cache-first`, confirmation aside. */
export function cachedRoute(state: CacheState, question: Question, now: number): string | undefined {
  return byAge(state, question, now).hit?.route;
}

/** What was stored before the table was edited is never a hit, but still a route in an outage. */
function formerly(state: CacheState, { former }: Question, now: number): Found | undefined {
  for (const question of former) {
    const { hit, stale } = confirmed(state, question, byAge(state, question, now), now);
    const entry = hit ?? stale;
    if (entry && entry.kind !== 'negative') return { stale: entry };
  }
  return undefined;
}

/** Holds an area that was found against what upstream has said in the caller's cell. */
function confirmed(state: CacheState, question: Question, found: Found, now: number): Found {
  const area = found.hit ?? found.stale;
  if (!area || !isSpatial(area)) return found;
  const confirmation = confirmationOf(state, question, area, now);
  if (confirmation === 'confirmed') return found;
  if (!found.hit) return confirmation === 'disputed' ? { conflict: true } : found;
  if (confirmation === 'unchecked') return { hit: area, unchecked: true };
  return { stale: confirmation === 'unconfirmed' ? area : undefined, unconfirmed: true };
}

function byAge(state: CacheState, question: Question, now: number): Found {
  let best: SpatialEntry | undefined;
  let conflict = false;
  if (question.plain && question.byArea) {
    for (const area of state.memory.near(question.scope, question.location)) {
      if (area.kind !== 'area' || !isAlive(state, area, now) || !area.boundary.holds(question.location)) continue;
      if (best && best.route !== area.route) conflict = true;
      const rank =
        best && (Number(now < best.freshUntil) - Number(now < area.freshUntil) || bySizeThenAge(area, best, question));
      if (rank === undefined || rank < 0) best = area;
    }
  }
  const area = conflict ? undefined : best;
  const isFresh = area !== undefined && now < area.freshUntil;
  // Looking for an answer to the same question costs a hash, and only a fresh one could beat a fresh area.
  const looksForOwn =
    state.memory.hasQuestions && (!isFresh || state.memory.questionCells.mayHaveFresh(question.cell, now));
  const own = looksForOwn ? forQuestion(state, question, now) : undefined;
  if (own && own.kind !== 'negative' && now < own.freshUntil) return { hit: own };
  if (isFresh) return { hit: area };
  if (own?.kind === 'negative') return { hit: own };
  const overtaken = own && area && own.route !== area.route && own.fetched < area.fetched;
  return overtaken ? { conflict: true } : { stale: own ?? area, conflict };
}

function forQuestion(state: CacheState, question: Question, now: number): Entry | undefined {
  const entry = state.memory.get(question.key);
  if (!entry || !isAlive(state, entry, now)) return undefined;
  if (question.validation && !question.validator && entry.kind !== 'negative' && entry.route === '') return undefined;
  // If the boundary has since been contradicted, the border may have moved across this location too.
  const disproved = entry.fetched < (state.contradictions.of(entry.claim)?.at ?? -Infinity);
  return disproved ? undefined : entry;
}

export function bySizeThenAge(a: SpatialEntry, b: SpatialEntry, { location: place }: Question): number {
  const size =
    place.kind === 'civic'
      ? b.boundary.matchLength(place) - a.boundary.matchLength(place)
      : a.boundary.area - b.boundary.area;
  return size || b.fetched - a.fetched;
}

/** Removes an entry that is past `maxStale` when it is met. */
export function isAlive(state: CacheState, entry: Entry, now: number): boolean {
  if (now < state.endOf(entry)) return true;
  state.memory.remove(entry);
  return false;
}
