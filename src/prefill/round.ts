/** One round of prefill: a pass over the locations and one over the region, for each service. */
import { inSlices } from '../runtime/slices.js';
import type { Steps } from '../runtime/steps.js';
import { type ListedLocation, LocationList, type MissedRow } from './location-list.js';
import type { Pacer } from './pacer.js';
import { Pass, type Places } from './pass.js';
import { type Gap, measureGaps } from './region/gaps.js';
import { latticeOver } from './region/lattice.js';
import { Survey } from './region/survey.js';
import type { TargetArea } from './region/target-area.js';

/** The first few say where to look, and `warm --json` lists them all. */
const MAX_EXAMPLES = 8;
const ESTIMATE_EVERY_MS = 1000;

/** What to ask about. */
export interface PrefillSources {
  /** By service. */
  readonly locations: ReadonlyMap<string, readonly ListedLocation[]>;
  readonly region?: { readonly target: TargetArea; readonly services: readonly string[] };
}

/** How one source came out for one service. */
export interface PassReport {
  readonly source: 'locations' | 'region';
  readonly service: string;
  /** The share of the rows or of the ground that got a route, from 0 to 1. */
  readonly covered: number;
  readonly routes: number;
  /** Places that failed, and will be asked about again. */
  readonly failures: number;
  /** The first rows without a route, or the largest gaps. */
  readonly missing: readonly (MissedRow | Gap)[];
}

interface Part {
  readonly source: PassReport['source'];
  readonly places: Places;
  readonly pass: Pass;
  measure(): Steps<Pick<PassReport, 'covered' | 'missing'>>;
}

export class PrefillRound {
  /** From 0 to 1, with each pass counting the same. */
  progress = 0;
  readonly #sources: PrefillSources;
  readonly #gridDistance: number;
  readonly #pacer: Pacer;
  readonly #onReport: (report: PassReport) => void;
  /** The others are let go, with all that they know. */
  #failing: Part[] = [];

  constructor(sources: PrefillSources, gridDistance: number, pacer: Pacer, onReport: (report: PassReport) => void) {
    this.#sources = sources;
    this.#gridDistance = gridDistance;
    this.#pacer = pacer;
    this.#onReport = onReport;
  }

  get failures(): number {
    return this.#failing.reduce((sum, { pass }) => sum + pass.failures, 0);
  }

  async run(): Promise<void> {
    const { clock } = this.#pacer;
    const { locations, region } = this.#sources;
    const count = locations.size + (region?.services.length ?? 0);
    let [finished, estimatedAt] = [0, clock.now()];
    for await (const part of this.#parts()) {
      const isDone = await part.pass.run(async () => {
        if (Math.abs(clock.now() - estimatedAt) < ESTIMATE_EVERY_MS) return true;
        // A grid is still being halved when all of the ground has been asked about.
        const done = Math.min(0.99, (await inSlices(clock, part.places.estimate())).done);
        [this.progress, estimatedAt] = [(finished + done) / count, clock.now()];
        return true;
      });
      if (!isDone) return;
      await this.#report(part);
      if (part.pass.failures > 0) this.#failing.push(part);
      this.progress = ++finished / count;
    }
  }

  /** Asks again about what failed. */
  async retry(): Promise<void> {
    for (const part of this.#failing) {
      const { asked, failures } = part.pass;
      await part.pass.retry();
      if (part.pass.failures !== failures || part.pass.asked !== asked) await this.#report(part);
    }
    this.#failing = this.#failing.filter(({ pass }) => pass.failures > 0);
  }

  async #report({ source, places, pass, measure }: Part): Promise<void> {
    if (this.#pacer.isStopped) return;
    const measured = await inSlices(this.#pacer.clock, measure());
    this.#onReport({ source, service: pass.service, routes: places.routes, failures: pass.failures, ...measured });
  }

  /** The locations go first, since callers will ask those very questions. */
  async *#parts(): AsyncGenerator<Part> {
    const { locations, region } = this.#sources;
    for (const [service, rows] of locations) {
      const list = new LocationList(rows);
      const pass = new Pass(list, service, this.#pacer);
      yield { source: 'locations', places: list, pass, measure: () => measureList(list) };
    }
    if (!region) return;
    const lattice = await inSlices(this.#pacer.clock, latticeOver(region.target));
    for (const service of region.services) {
      const survey = new Survey(region.target, lattice, this.#gridDistance);
      const pass = new Pass(survey, service, this.#pacer);
      yield { source: 'region', places: survey, pass, measure: () => measureSurvey(survey) };
    }
  }
}

function* measureList(list: LocationList): ReturnType<Part['measure']> {
  const missing: MissedRow[] = [];
  for (const row of list.missed()) if (missing.push(row) === MAX_EXAMPLES) break;
  return { covered: (yield* list.estimate()).covered, missing };
}

function* measureSurvey(survey: Survey): ReturnType<Part['measure']> {
  const { covered, gaps } = yield* measureGaps(survey);
  return { covered, missing: gaps.slice(0, MAX_EXAMPLES) };
}
