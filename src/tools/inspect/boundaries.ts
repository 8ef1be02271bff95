/** Tests the promise of a boundary: that every place inside it gets the same route (RFC 5222 §5.5). */
import type { TargetArea } from '../../prefill/region/target-area.js';
import type { Findings } from './findings.js';
import { placesWithin } from './places.js';
import { positionText, type RouteSurvey } from './survey.js';

/** Fewer tell too little of one boundary, so where there are many boundaries only the first are tried. */
const LEAST_FOR_EACH = 4;

/** Asks at up to `budget` more places inside the boundaries that the survey has met. */
export async function askInsideBoundaries(survey: RouteSurvey, target: TargetArea, budget: number): Promise<void> {
  const tried = survey.boundaries.slice(0, budget / LEAST_FOR_EACH);
  for (const { region } of tried) {
    const asked = survey.places.map(({ query }) => query.location.at);
    for (const at of placesWithin(region, target, asked, Math.floor(budget / tried.length))) await survey.ask(at);
  }
}

/** Holds every place against every boundary, whichever came first. */
export function findTooWide({ places, boundaries }: RouteSurvey, findings: Findings): void {
  for (const { query, got, routes } of places) {
    const contradicted = boundaries.filter(
      ({ region, route }) => !routes.includes(route) && region.holds(query.location),
    );
    for (const { route, mapping, givenAt } of new Map(contradicted.map((one) => [one.route, one])).values()) {
      const boundary = `The boundary of ${mapping.uris[0]}, as given at ${positionText(givenAt)}`;
      const message = `${boundary}, holds ${positionText(query.location.at)}, which got ${got}.`;
      findings.add(query, { kind: 'boundary-too-wide', message, section: '5.5', key: route });
    }
  }
}
