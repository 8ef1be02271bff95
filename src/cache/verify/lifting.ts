import type { Answer } from '../../lost/messages.js';
import { gives, isEvidence } from '../answer-summary.js';
import type { LiftCheck } from '../checks.js';
import type { CacheContext } from '../context.js';
import { spatialId } from '../entry.js';
import { type Filter, matchesFilter, matchesSubject } from '../flush/filter.js';
import type { ContradictionDetector } from './contradiction-detector.js';
import type { Contradiction } from './contradictions.js';

/** Ends contradictions early: when upstream agrees again wherever it had disagreed, or when the operator says so. */
export class Lifting {
  readonly #context: CacheContext;
  readonly #detector: ContradictionDetector;

  constructor(context: CacheContext, detector: ContradictionDetector) {
    this.#context = context;
    this.#detector = detector;
  }

  settle({ claim, scope, route, places, locations, stamp }: LiftCheck, answers: readonly Answer[]): void {
    const { state, clock } = this.#context;
    const agreed = answers.length === places.length && answers.every((one) => isEvidence(one) && gives(one, route));
    if (!agreed || state.disputedPlaces.of(claim) !== places) return;
    // If calls were diverted, the diversion's own area may still be fresh, and these answers disprove it.
    for (const [index, location] of locations.entries())
      this.#detector.checkAnswer(scope, { location, plain: true, byArea: true }, answers[index], stamp);

    const contradiction = state.contradictions.standing(claim, clock.now());
    if (!contradiction || !state.disputedPlaces.coversRoutesOf(contradiction)) return;
    const routes = [...new Set(places.map((place) => place.route))];
    const diversions = state.contradictions.all.filter((other) => this.#isLeftBy(other, contradiction, routes));
    this.#lift({ ...contradiction, routes }, 'upstream');
    // Their cells have been seen to with the first, so they name no routes.
    for (const diversion of diversions) this.#lift({ ...diversion, routes: [] }, 'upstream');
  }

  /** Returns how many there were. */
  liftMatching(filter: Filter): number {
    const { state, clock } = this.#context;
    const named = state.contradictions.all.filter(
      (one) => state.contradictions.standing(one.claim, clock.now()) && this.#matches(filter, one),
    );
    // The flush that comes with this removes the observations.
    for (const contradiction of named) this.#lift({ ...contradiction, routes: [] }, 'operator');
    return named.length;
  }

  /** Whether `other` is of an area with one of the passing routes, which only the return of the first has contradicted. */
  #isLeftBy(other: Contradiction, first: Contradiction, routes: readonly string[]): boolean {
    const { state, clock } = this.#context;
    const { area, claim } = other;
    if (!area || area.scope !== first.area?.scope || !routes.includes(area.route)) return false;
    const against = state.disputedPlaces.of(claim)?.map(({ route }) => route) ?? other.routes ?? [];
    const stands = state.contradictions.standing(claim, clock.now()) !== undefined;
    return stands && other.at >= first.at && against.every((route) => route === first.area?.route);
  }

  #matches(filter: Filter, { claim, area }: Contradiction): boolean {
    const entry = this.#context.state.memory.get(spatialId('last-resort', claim));
    if (entry) return matchesFilter(filter, entry);
    return area ? matchesSubject(filter, area, area.box) : Object.values(filter).every((value) => value === undefined);
  }

  #lift(contradiction: Contradiction, by: 'upstream' | 'operator'): void {
    const { state, clock, fleet, report } = this.#context;
    const lifted = { ...contradiction, until: Math.max(clock.now(), contradiction.at + 1), lifted: true };
    state.contradict(lifted);
    fleet?.announce(lifted);
    const { source, sourceId } = contradiction.area ?? {};
    report({ event: 'lifted', by, source, sourceId });
  }
}
