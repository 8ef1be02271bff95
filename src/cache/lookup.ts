/** Which entry, if any, may answer a question. */
import type { Entry, Placed } from './entry.js';
import type { Holdings } from './holdings.js';
import type { CacheOptions } from './options.js';
import type { Question } from './question.js';

export interface Found {
  readonly hit?: Entry;
  /** What would be a hit but for its age, or but for `upstream-first`. */
  readonly stale?: Entry;
  /** Areas with different routes hold the location. */
  readonly conflict?: boolean;
}

export function lookUp(holdings: Holdings, question: Question, now: number, mode: CacheOptions['mode']): Found {
  const found = byAge(holdings, question, now);
  if (mode === 'cache-first' || !found.hit) return found;
  return found.hit.kind === 'negative' ? {} : { stale: found.hit };
}

function byAge(holdings: Holdings, question: Question, now: number): Found {
  const own = forQuestion(holdings, question, now);
  if (own && own.kind !== 'negative' && now < own.freshUntil) return { hit: own };

  let best: Placed | undefined;
  let conflict = false;
  if (question.plain && question.byArea) {
    for (const area of holdings.memory.near(question.scope, question.location)) {
      if (area.kind !== 'area' || !isAlive(holdings, area, now) || !area.boundary.holds(question.location)) continue;
      if (best && best.route !== area.route) conflict = true;
      const rank =
        best && (Number(now < best.freshUntil) - Number(now < area.freshUntil) || bySizeThenAge(area, best, question));
      if (rank === undefined || rank < 0) best = area;
    }
  }
  const area = conflict ? undefined : best;
  if (area && now < area.freshUntil) return { hit: area };
  if (own?.kind === 'negative') return { hit: own };
  const overtaken = own && area && own.route !== area.route && own.fetched < area.fetched;
  return overtaken ? { conflict: true } : { stale: own ?? area, conflict };
}

function forQuestion(holdings: Holdings, question: Question, now: number): Entry | undefined {
  const entry = holdings.memory.hasQuestions ? holdings.memory.forQuestion(question.key) : undefined;
  if (!entry || !isAlive(holdings, entry, now)) return undefined;
  // If the boundary has since been contradicted, the border may have moved across this location too.
  const disproved = entry.fetched < (holdings.contradictions.of(entry.claim)?.at ?? -Infinity);
  return disproved ? undefined : entry;
}

/** Of the boundaries that hold the centre: one that is not contradicted, of the earliest tree, the smallest, the newest. */
export function lastResort(holdings: Holdings, question: Question, now: number): Entry | undefined {
  const { scopes, location } = question;
  const contradicted = ({ claim, fetched }: Placed): number => Number(holdings.contradictions.covers(claim, fetched));
  const tree = ({ scope }: Placed): number => scopes.indexOf(scope);
  return scopes
    .flatMap((scope) => holdings.memory.near(scope, location))
    .filter((entry) => isAlive(holdings, entry, now) && entry.boundary.holdsCentre(location))
    .sort((a, b) => contradicted(a) - contradicted(b) || tree(a) - tree(b) || bySizeThenAge(a, b, question))[0];
}

function bySizeThenAge(a: Placed, b: Placed, { location: place }: Question): number {
  const size =
    place.kind === 'civic'
      ? b.boundary.matchLength(place) - a.boundary.matchLength(place)
      : a.boundary.area - b.boundary.area;
  return size || b.fetched - a.fetched;
}

/** Clears the dead away as they are met. */
function isAlive(holdings: Holdings, entry: Entry, now: number): boolean {
  if (now < holdings.endOf(entry)) return true;
  holdings.memory.remove(entry);
  return false;
}
