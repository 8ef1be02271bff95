/** Routes for an outage that may name the wrong PSAP: last resorts, and what upstream said nearby. */
import { centreOf } from '../location/measure.js';
import { type Entry, endedId, type SpatialEntry } from './entry.js';
import { bySizeThenAge, isAlive } from './lookup.js';
import { cellsIn, metresTo, rangeAround } from './observations/nearest.js';
import type { Observation } from './observations/observations.js';
import type { Question } from './question.js';
import type { CacheState } from './state.js';

/**
 * The best of: a boundary around the centre, an ended answer to the same question, and the caller's own cell.
 * `disclaimed` are the scopes whose trees have just said that the place is not theirs.
 */
export function lastResort(
  state: CacheState,
  question: Question,
  disclaimed: readonly string[],
  now: number,
): Entry | Observation | undefined {
  const questions = [question, ...question.former];
  const boundary = firstOf(questions, (one) => bestBoundary(state, one, disclaimed, now));
  const ended = firstOf(questions, ({ key }) => {
    const entry = state.memory.get(endedId(key));
    return entry && isAlive(state, entry, now) && !disclaimed.includes(entry.scope) ? entry : undefined;
  });
  // A boundary only suggests who serves this very place, so it must be newer than a word on the place itself.
  const prevails = (entry: Entry, time: number): boolean => entry.fetched > time && !isContradicted(state, entry);
  const entry = ended && !(boundary && prevails(boundary, ended.fetched)) ? ended : boundary;
  if (!entry || state.options.lastResort.within === 0) return entry;

  const own = firstOf(scopesOf(question, disclaimed), (scope) =>
    living(state, state.observations.get(scope, question.cell), now),
  );
  if (own) return own.observed.route !== entry.route && !prevails(entry, own.time) ? own : entry;
  if (ended || !boundary || !isOfFailedTrial(state, boundary, now)) return entry;
  // Where boxes that claim too much overlap, the smallest is often the wrong one. A call from nearby says more.
  const near = nearby(state, question, disclaimed, now);
  if (!near || prevails(boundary, near.time)) return boundary;
  const around = boundariesAround(state, boundary.scope, question, now);
  return around.find(({ route }) => route === near.observed.route) ?? boundary;
}

/** The nearest observation within `lastResort.within`, of the first tree that has one. For an address, its locality's. */
export function nearby(
  state: CacheState,
  question: Question,
  disclaimed: readonly string[],
  now: number,
): Observation | undefined {
  const { within } = state.options.lastResort;
  if (within === 0) return undefined;
  const { location, cell: own } = question;
  return firstOf(scopesOf(question, disclaimed), (scope) => {
    const inOwnCell = living(state, state.observations.get(scope, own), now);
    if (inOwnCell || location.kind === 'civic' || typeof own === 'string') return inOwnCell;
    const centre = centreOf(location);
    let best: { observation?: Observation; metres: number } = { metres: within };
    for (const cell of cellsIn(rangeAround(centre, within))) {
      const observation = living(state, state.observations.get(scope, cell), now);
      const metres = observation ? metresTo(cell, own, centre) : Infinity;
      if (metres <= best.metres) best = { observation, metres };
    }
    return best.observation;
  });
}

export function isContradicted(state: CacheState, { claim, fetched }: Entry): boolean {
  return claim !== undefined && state.contradictions.covers(claim, fetched);
}

/** Whether it is a simple boundary that has passed no trial, from a source that has failed one. */
function isOfFailedTrial(
  { trials }: CacheState,
  { tried, claim, boundary, source }: SpatialEntry,
  now: number,
): boolean {
  return !tried && trials.stateOf(claim, boundary, source, now) === 'failed';
}

/** Of the boundaries that hold the centre, the best of the first tree that has one and has not disclaimed the place. */
function bestBoundary(
  state: CacheState,
  question: Question,
  disclaimed: readonly string[],
  now: number,
): SpatialEntry | undefined {
  const bests = question.scopes.flatMap((scope) => boundariesAround(state, scope, question, now).slice(0, 1));
  const [first, ...later] = bests.filter(({ scope }) => !disclaimed.includes(scope));
  if (!first || !isContradicted(state, first)) return first ?? bests[0];
  // A smaller one may be the hole that it lacks. A wider one, such as a whole country's, says nothing against it.
  return later.find((entry) => !isContradicted(state, entry) && bySizeThenAge(entry, first, question) < 0) ?? first;
}

/** Those of one scope that hold the centre, the best first. */
function boundariesAround(state: CacheState, scope: string, question: Question, now: number): SpatialEntry[] {
  const contradicted = (entry: SpatialEntry): number => Number(isContradicted(state, entry));
  return state.memory
    .near(scope, question.location)
    .filter((entry) => isAlive(state, entry, now) && entry.boundary.holdsCentre(question.location))
    .sort((a, b) => contradicted(a) - contradicted(b) || bySizeThenAge(a, b, question));
}

function scopesOf(question: Question, disclaimed: readonly string[]): string[] {
  const scopes = new Set([question, ...question.former].flatMap((one) => one.scopes));
  return [...scopes].filter((scope) => !disclaimed.includes(scope));
}

function living(state: CacheState, observation: Observation | undefined, now: number): Observation | undefined {
  return observation && now < state.endOfObservation(observation) ? observation : undefined;
}

function firstOf<T, Found>(list: readonly T[], find: (item: T) => Found | undefined): Found | undefined {
  for (const item of list) {
    const found = find(item);
    if (found) return found;
  }
  return undefined;
}
