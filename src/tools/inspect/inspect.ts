/** An inspection from its options to its report, for the command and the library alike. */
import { demand, demandGround, demandService, isBetween } from '../../client/arguments.js';
import { createClient } from '../../client/client.js';
import { SOS } from '../../client/queries.js';
import { asServerName } from '../../lost/names.js';
import type { TargetArea } from '../../prefill/region/target-area.js';
import { DEMO } from '../coverage-files.js';
import { areaOfBox, readTargetArea } from '../target-area.js';
import { Asker, InspectionEnded } from './asker.js';
import { askInsideBoundaries, findTooWide } from './boundaries.js';
import { Findings } from './findings.js';
import { placesOver } from './places.js';
import { checkListServices, checkProtocol } from './protocol.js';
import { inspectionReport } from './report.js';
import { checkShapes } from './shapes.js';
import { RouteSurvey } from './survey.js';
import type { InspectOptions, InspectReport } from './types.js';

const DEFAULT_RATE = 20;
/** Together they meet a patch of a hundredth of the ground, and take under 20 s at the default rate. */
const PLACES = 150;
const PLACES_INSIDE_BOUNDARIES = 160;
/** Several, to notice a server that gives one key for all its boundaries. */
const ROUTES_BY_REFERENCE = 4;
/** With the checks of the protocol, for the progress line. */
const USUAL_QUERIES = PLACES + PLACES_INSIDE_BOUNDARIES + 25;

/**
 * `serverFlags` make the `query` commands in the findings ask the same server. Rejects with a TypeError, a ConfigError,
 * or a NoAnswerError if the server cannot be reached at all.
 */
export async function inspectServer(
  url: string,
  options: InspectOptions,
  serverFlags: readonly string[],
): Promise<{ report: InspectReport; survey: RouteSurvey }> {
  const { bbox, region, service = SOS, rate = DEFAULT_RATE, signal, onProgress } = options;
  demandGround(options);
  demand(Boolean(bbox ?? region), 'bbox or region', 'the ground to ask about', undefined);
  demandService(service);
  demand(isBetween(rate, Number.MIN_VALUE, Number.MAX_VALUE), 'rate', 'queries in a second above 0', rate);
  const target = bbox ? areaOfBox(bbox) : await readTargetArea(`${region}`);

  const client = createClient(url, options);
  const findings = new Findings(serverFlags);
  const onQuery = (): void => {
    const doing = `${asker.queries} queries, ${findings.size} findings`;
    onProgress?.({ doing, part: Math.min(0.99, asker.queries / USUAL_QUERIES) });
  };
  const asker = new Asker(client, findings, { rate, signal, onQuery });
  const survey = new RouteSurvey(asker, service);
  let endedEarly: string | undefined;
  try {
    await examine(asker, survey, target);
  } catch (error) {
    if (!(error instanceof InspectionEnded)) throw error;
    endedEarly = error.message;
  } finally {
    await client.close();
  }
  findTooWide(survey, findings);
  const subject = { server: asker.server ?? asServerName(url), service, region: region === DEMO ? undefined : region };
  return { report: inspectionReport(asker, survey, subject, endedEarly), survey };
}

async function examine(asker: Asker, survey: RouteSurvey, target: TargetArea): Promise<void> {
  await checkListServices(asker);
  for (const at of placesOver(target, PLACES)) await survey.ask(at);
  await askInsideBoundaries(survey, target, PLACES_INSIDE_BOUNDARIES);

  const routed = survey.places.filter(({ routes }) => routes.length > 0);
  const oneForEachRoute = [...new Map(routed.map((place) => [place.routes[0], place])).values()];
  for (const { query } of oneForEachRoute.slice(0, ROUTES_BY_REFERENCE))
    await survey.ask(query.location.at, 'reference');

  const place = routed[0] ?? survey.places.find(({ redirect }) => redirect);
  if (!place) return;
  await checkShapes(asker, place, survey);
  await checkProtocol(asker, place);
}
