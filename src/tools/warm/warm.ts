/** Fills the cache of a resolver that runs elsewhere, as prefill fills its own. */
import { type Client, NoAnswerError, type Reply } from '../../client/client.js';
import { hasWarning } from '../../lost/errors.js';
import type { FindService } from '../../lost/messages.js';
import { type Gain, gainOf } from '../../prefill/gain.js';
import { type ListedLocation, LocationList, type MissedRow, rowsByService } from '../../prefill/location-list.js';
import { type AskResolver, Pacer, TRIES } from '../../prefill/pacer.js';
import { Pass, type Places } from '../../prefill/pass.js';
import { type Gap, measureGaps } from '../../prefill/region/gaps.js';
import { latticeOver } from '../../prefill/region/lattice.js';
import { FIRST_SAMPLES, Survey } from '../../prefill/region/survey.js';
import type { TargetArea } from '../../prefill/region/target-area.js';
import { systemClock } from '../../runtime/clock.js';
import { finish } from '../../runtime/steps.js';

/** Queries in a row to which the resolver itself gave no answer. It is down then, and the rest would only take time. */
const MAX_UNANSWERED = 2 * TRIES;
/** An estimate takes a few milliseconds, so it is not made for every query. */
const ESTIMATE_EVERY_MS = 200;

export interface WarmOptions {
  /** The most queries in a second. One query is under way at a time. */
  readonly rate: number;
  /** Metres between the points on ground that has no boundary. Without it, such ground is a gap. */
  readonly grid?: number;
  /** Ends the work early. What is known by then is reported. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (sofar: WarmProgress) => void;
}

export interface WarmProgress {
  readonly service: string;
  readonly queries: number;
  /** Different sets of URIs. */
  readonly routes: number;
  /** The part of the target area or of the rows that has a route, from 0 to 1. */
  readonly covered: number;
}

interface PassResult extends WarmProgress {
  /** Places that were given up because something failed each time. */
  readonly failures: number;
  /** It gives up if each of the first places fails, since going on in an outage would take hours. */
  readonly ended: 'done' | 'stopped' | 'gave up';
}

export interface WarmResult extends PassResult {
  readonly boundaries: number;
  readonly gaps: readonly Gap[];
}

export interface WarmedLocations extends PassResult {
  readonly locations: number;
  readonly missed: readonly MissedRow[];
}

/** Rejects with a NoAnswerError if the resolver does not answer at all. */
export async function warm(
  client: Client,
  target: TargetArea,
  services: readonly string[],
  options: WarmOptions,
): Promise<WarmResult[]> {
  const lattice = finish(latticeOver(target));
  const results: WarmResult[] = [];
  for (const service of services) {
    const survey = new Survey(target, lattice, options.grid ?? 0);
    const result = await passOver(survey, service, client, options);
    results.push({ ...result, boundaries: survey.boundaries, ...finish(measureGaps(survey)) });
  }
  return results;
}

/** Rejects as `warm` does. */
export async function warmLocations(
  client: Client,
  rows: readonly ListedLocation[],
  services: readonly string[],
  options: WarmOptions,
): Promise<WarmedLocations[]> {
  const results: WarmedLocations[] = [];
  for (const [service, own] of finish(rowsByService(rows, services))) {
    const list = new LocationList(own);
    const result = await passOver(list, service, client, options);
    results.push({ ...result, locations: own.length, missed: [...list.missed()] });
  }
  return results;
}

async function passOver(places: Places, service: string, client: Client, options: WarmOptions): Promise<PassResult> {
  const pacer = new Pacer(askerOf(client, options.grid ?? 0), options.rate, systemClock, options.signal);
  const pass = new Pass(places, service, pacer);
  const progress = (): WarmProgress => {
    const { covered } = finish(places.estimate());
    return { service, queries: pacer.queries, routes: places.routes, covered };
  };
  const shouldGiveUp = (): boolean => pass.asked === FIRST_SAMPLES && pass.failures === pass.asked;
  let reportedAt = 0;
  const isDone = await pass.run(() => {
    if (performance.now() - reportedAt >= ESTIMATE_EVERY_MS) {
      reportedAt = performance.now();
      options.onProgress?.(progress());
    }
    return !shouldGiveUp();
  });
  return { ...progress(), failures: pass.failures, ended: shouldGiveUp() ? 'gave up' : isDone ? 'done' : 'stopped' };
}

function askerOf(client: Client, grid: number): AskResolver {
  let unanswered = 0;
  return async (query) => {
    try {
      const reply = await client.ask(query);
      unanswered = 0;
      return gainOfReply(query, reply, grid);
    } catch (error) {
      if (!(error instanceof NoAnswerError) || ++unanswered >= MAX_UNANSWERED) throw error;
      return { reason: error.message, failed: true };
    }
  };
}

/** Unlike prefill, we get what any caller gets, so `Cache-Status` has to tell whether a route stands in for a failure. */
function gainOfReply(query: FindService, { answer, cacheStatus = '' }: Reply, grid: number): Gain {
  if (/detail=(?:stale|last-resort|nearby)/.test(cacheStatus)) return { reason: 'stale answer', failed: true };
  const isStored = cacheStatus.includes('; stored');
  // A resolver's fallback stands for a `notFound`, which it stores, or for a failure upstream, which it does not.
  if (hasWarning(answer, 'defaultMappingReturned') && /fwd=.*detail=fallback/.test(cacheStatus) && !isStored) {
    return { reason: 'default mapping after a failure', failed: true };
  }
  // Whoever asks for a grid has set the resolver's `lastResort` to match.
  return gainOf(query, answer, { noCache: isStored || grid > 0, within: grid });
}
