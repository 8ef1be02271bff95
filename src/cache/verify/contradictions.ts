import type { Box } from '../../location/location.js';
import { heapBytes } from '../entry.js';
import { type CacheOptions, SHARES } from '../options.js';

/** Enough of a contradicted entry to match it against a filter when the entry itself is gone. */
export interface ContradictedArea {
  readonly scope: string;
  readonly source: string;
  readonly sourceId?: string;
  readonly route: string;
  /** Around its boundary; none for addresses. */
  readonly box?: Box;
}

/** Upstream disagreed with the claim at `at`. No copy of it fetched before `until` is an area. */
export interface Contradiction {
  readonly claim: string;
  readonly at: number;
  readonly until: number;
  /** Release 0.1 wrote none of the fields from here on. */
  readonly area?: ContradictedArea;
  /** What upstream gave in its place; the empty route for notFound. Undefined if not all of them are known. */
  readonly routes?: readonly string[];
  /** The area's source is on probation while this stands. */
  readonly probation?: boolean;
  /** The boundary was only a last resort, so it is no loss to forget this. */
  readonly minor?: boolean;
  /** It was ended early, at `until`. */
  readonly lifted?: boolean;
}

/** When it was found, or lifted. */
export function changedAt({ at, until, lifted }: Contradiction): number {
  return lifted ? until : at;
}

/** Whether `next` says more than `held` about the same claim. All nodes come to the same result, in any order. */
export function supersedes(next: Contradiction, held: Contradiction | undefined): boolean {
  if (!held) return true;
  if (next.lifted && !held.lifted) return held.at < next.until;
  if (held.lifted && !next.lifted) return next.at >= held.until;
  return next.until > held.until || (overlap(held, next) && strengthens(next, held));
}

function overlap(a: Contradiction, b: Contradiction): boolean {
  return !a.lifted && !b.lifted && a.at < b.until && b.at < a.until;
}

function strengthens(next: Contradiction, { probation, minor, routes }: Contradiction): boolean {
  const hasNewRoute = routes !== undefined && next.routes?.some((route) => !routes.includes(route));
  return Boolean((next.probation && !probation) || (minor && !next.minor) || hasNewRoute);
}

/** Its slots in the maps. */
const LISTING_BYTES = 80;
/** Lifting asks at a place for each, and no more places than this are kept. */
const MAX_ROUTES = 8;

/** The contradictions that can still matter to an entry, and the sources that they put on probation. */
export class Contradictions {
  /** No area fetched before this time is let in, since contradictions that ran until then had to be forgotten. */
  horizon = 0;
  readonly #options: CacheOptions;
  /** Oldest first. */
  readonly #byClaim = new Map<string, Contradiction>();
  readonly #minor = new Set<Contradiction>();
  /** By the source in lower case, the contradictions that put it on probation and when the last of them ends. */
  readonly #probations = new Map<string, { readonly causes: Set<Contradiction>; until: number }>();
  #bytes = 0;

  constructor(options: CacheOptions) {
    this.#options = options;
  }

  get all(): Contradiction[] {
    return [...this.#byClaim.values()];
  }

  get bytes(): number {
    return this.#bytes;
  }

  of(claim: string | undefined): Contradiction | undefined {
    return claim === undefined ? undefined : this.#byClaim.get(claim);
  }

  /** The claim's contradiction, if it has neither run out nor been lifted. */
  standing(claim: string, now: number): Contradiction | undefined {
    const held = this.#byClaim.get(claim);
    return held && !held.lifted && now < held.until ? held : undefined;
  }

  /** Whether a copy of the claim fetched at that time is known to be contradicted. */
  covers(claim: string, fetched: number): boolean {
    return fetched < (this.#byClaim.get(claim)?.until ?? -Infinity);
  }

  /** Whether such a copy is contradicted, or may be by a contradiction that had to be forgotten. */
  bars(claim: string, fetched: number): boolean {
    return fetched < this.horizon || this.covers(claim, fetched);
  }

  isOnProbation(source: string, now: number): boolean {
    if (this.#probations.size === 0 || this.#options.audit === 0) return false;
    return now < (this.#probations.get(source.toLowerCase())?.until ?? -Infinity);
  }

  probations(now: number): { source: string; until: number }[] {
    const all = [...this.#probations].map(([source, { until }]) => ({ source, until }));
    return all.filter(({ source }) => this.isOnProbation(source, now));
  }

  /** False if what is known already says as much. */
  add(next: Contradiction, now: number): boolean {
    const held = this.#byClaim.get(next.claim);
    if (!supersedes(next, held)) return false;
    if (held) this.#remove(held);
    this.#insert(held && overlap(held, next) ? merged(held, next) : next);

    const { maxMemory, maxTtl, maxStale } = this.#options;
    const isFull = (): boolean => this.#bytes > maxMemory * SHARES.contradictions;
    for (const minor of this.#minor) {
      if (!isFull()) break;
      this.#remove(minor);
    }
    for (const oldest of this.#byClaim.values()) {
      const outlivedEveryCopy = oldest.until + maxTtl + maxStale < now;
      if (!outlivedEveryCopy && !isFull()) break;
      this.#remove(oldest);
      this.horizon = Math.max(this.horizon, oldest.until);
    }
    return true;
  }

  #insert(contradiction: Contradiction): void {
    this.#byClaim.set(contradiction.claim, contradiction);
    this.#bytes += LISTING_BYTES + heapBytes(contradiction);
    if (contradiction.minor) this.#minor.add(contradiction);
    const source = probationerOf(contradiction);
    if (source === undefined) return;
    const probation = this.#probations.get(source) ?? { causes: new Set(), until: -Infinity };
    probation.causes.add(contradiction);
    probation.until = Math.max(probation.until, contradiction.until);
    this.#probations.set(source, probation);
  }

  #remove(contradiction: Contradiction): void {
    this.#byClaim.delete(contradiction.claim);
    this.#bytes -= LISTING_BYTES + heapBytes(contradiction);
    this.#minor.delete(contradiction);
    const source = probationerOf(contradiction) ?? '';
    const probation = this.#probations.get(source);
    if (!probation?.causes.delete(contradiction)) return;
    if (probation.causes.size === 0) this.#probations.delete(source);
    else if (contradiction.until === probation.until)
      probation.until = [...probation.causes].reduce((last, { until }) => Math.max(last, until), -Infinity);
  }
}

function probationerOf({ probation, lifted, area }: Contradiction): string | undefined {
  return probation && !lifted ? area?.source.toLowerCase() : undefined;
}

/** Upstream has disagreed twice within one period. What either disagreement brought about goes on until the later ends. */
function merged(a: Contradiction, b: Contradiction): Contradiction {
  const routes = a.routes && b.routes && [...new Set([...a.routes, ...b.routes])];
  return {
    ...(a.until > b.until ? { ...b, ...a } : { ...a, ...b }),
    routes: routes && routes.length <= MAX_ROUTES ? routes : undefined,
    probation: a.probation || b.probation,
    minor: a.minor && b.minor,
  };
}
