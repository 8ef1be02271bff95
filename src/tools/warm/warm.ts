/** Fills a resolver's cache with the boundaries over a target area. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, NoAnswerError } from '../../client/client.js';
import { findService } from '../../client/queries.js';
import type { Position } from '../../location/location.js';
import type { TargetArea } from '../target-area.js';
import { type Gap, gapsOf } from './gaps.js';
import { type Lattice, latticeOver } from './lattice.js';
import { type ReplyOutcome, replyOutcomeOf } from './reply-outcome.js';
import { FIRST_SAMPLES, Survey } from './survey.js';

/** With one query in ten failing, one place in a thousand is given up. */
const TRIES = 3;
/** Before asking again: about what a resolver takes to fetch a boundary that came by reference. */
const PAUSE_MS = 200;
/** Queries in a row to which the resolver itself gave no answer. It is down then, and the rest would only take time. */
const MAX_UNANSWERED = 2 * TRIES;
/** Cells that tell the covered share while the work goes on: enough for a whole percent or two. */
const PROGRESS_CELLS = 2000;
/** Reading them takes a few milliseconds, so it is not done for every query. */
const ESTIMATE_EVERY_MS = 200;

export interface WarmOptions {
  /** The most queries in a second. One query is under way at a time. */
  readonly rate: number;
  /** Ends the work early. What is known by then is reported. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (sofar: WarmProgress) => void;
}

export interface WarmProgress {
  readonly service: string;
  readonly queries: number;
  /** Different sets of URIs. */
  readonly routes: number;
  /** The part of the target area that lies in a boundary, from 0 to 1. */
  readonly covered: number;
}

export interface WarmResult extends WarmProgress {
  readonly boundaries: number;
  /** Places that were given up because something failed each time. */
  readonly failures: number;
  /** It gives up if each of the first sample points fails, since a sweep in an outage would take hours. */
  readonly ended: 'done' | 'stopped' | 'gave up';
  readonly gaps: readonly Gap[];
}

/** Rejects with a NoAnswerError if the resolver does not answer at all. */
export async function warm(
  client: Client,
  target: TargetArea,
  services: readonly string[],
  options: WarmOptions,
): Promise<WarmResult[]> {
  const lattice = latticeOver(target);
  const results: WarmResult[] = [];
  for (const service of services) {
    results.push(
      await warmOne(new PacedClient(client, service, options.rate), new Survey(target, lattice), lattice, options),
    );
  }
  return results;
}

async function warmOne(
  paced: PacedClient,
  survey: Survey,
  lattice: Lattice,
  options: WarmOptions,
): Promise<WarmResult> {
  const progressCells = lattice.cells.filter((_, i) => i % Math.ceil(lattice.cells.length / PROGRESS_CELLS) === 0);
  const progress = (cells: Lattice['cells'] = progressCells): WarmProgress => {
    const areaOf = (some: typeof cells) => some.reduce((sum, { area }) => sum + area, 0);
    const covered = areaOf(cells.filter(({ at }) => survey.covers(at))) / (areaOf(cells) || 1);
    return { service: paced.service, queries: paced.queries, routes: survey.routes, covered };
  };
  let [places, failures, reportedAt] = [0, 0, 0];
  const shouldGiveUp = (): boolean => places === FIRST_SAMPLES && failures === places;
  let probe = survey.next();
  for (; probe && !options.signal?.aborted && !shouldGiveUp(); probe = survey.next()) {
    const result = await paced.about(probe.at);
    places++;
    if ('boundary' in result) survey.addBoundary(result.boundary, result.route);
    else {
      survey.addEmpty({ ...probe, reason: result.reason });
      if (result.failed) failures++;
    }
    if (performance.now() - reportedAt < ESTIMATE_EVERY_MS) continue;
    reportedAt = performance.now();
    options.onProgress?.(progress());
  }
  const ended = shouldGiveUp() ? 'gave up' : probe ? 'stopped' : 'done';
  return { ...progress(lattice.cells), boundaries: survey.boundaries, failures, ended, gaps: gapsOf(survey, lattice) };
}

/** Keeps to the rate, and asks again where that may help. */
class PacedClient {
  readonly service: string;
  queries = 0;
  readonly #client: Client;
  readonly #interval: number;
  #due = 0;
  #unanswered = 0;

  constructor(client: Client, service: string, rate: number) {
    this.#client = client;
    this.service = service;
    this.#interval = 1000 / rate;
  }

  async about(at: Position): Promise<ReplyOutcome> {
    for (let tries = 1; ; tries++) {
      const result = await this.#once(at);
      if ('boundary' in result || !result.failed || tries === TRIES) return result;
      await sleep(PAUSE_MS);
    }
  }

  async #once(at: Position): Promise<ReplyOutcome> {
    const early = this.#due - performance.now();
    if (early > 0) await sleep(early);
    this.#due = Math.max(this.#due, performance.now() - this.#interval / 2) + this.#interval;
    this.queries++;
    try {
      const query = findService({ kind: 'Point', at }, { service: this.service, serviceBoundary: 'value' });
      const reply = await this.#client.ask(query);
      this.#unanswered = 0;
      return replyOutcomeOf(reply, at);
    } catch (error) {
      if (!(error instanceof NoAnswerError) || ++this.#unanswered >= MAX_UNANSWERED) throw error;
      return { reason: error.message, failed: true };
    }
  }
}
