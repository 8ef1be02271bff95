/** One query on behalf of the operator, and all that the page shows of its answer. */
import type { Assembly } from '../../../assemble.js';
import { boundariesOf, summarize, withReferences } from '../../../cache/answer-summary.js';
import type { Cache } from '../../../cache/cache.js';
import { serviceOf } from '../../../cache/entry.js';
import type { AskReply, Route, TraceStep } from '../../../console/api-types.js';
import { formatAddress } from '../../../coverage/records/address-text.js';
import { extentOf } from '../../../location/geometry/boxes.js';
import type { Region } from '../../../location/region/region.js';
import { formatDate } from '../../../lost/dates.js';
import type { Answer, FindService } from '../../../lost/messages.js';
import { write } from '../../../lost/writer.js';
import { Diversions } from '../../../resolver/diversions.js';
import { finalized } from '../../../resolver/final-rules.js';
import type { Pipeline } from '../../../resolver/resolver.js';
import type { Resolution, Rule } from '../../../resolver/trace.js';
import { leadingTrees } from '../../../resolver/trees.js';
import type { Clock } from '../../../runtime/clock.js';
import { inSlices } from '../../../runtime/slices.js';
import type { Steps } from '../../../runtime/steps.js';
import { outcomeOf } from '../../telemetry/outcome.js';
import { sketch, unitAt } from './polygons.js';
import { type CheckedAsk, consoleQuery } from './requests.js';
import { destinationsOf, mappingsIn, routeOf, shorten, shortenAll } from './summaries.js';

/**
 * Larger boundaries are left out of the XML shown. This many take a few milliseconds to write, and are more than anyone
 * reads.
 */
const MAX_XML_POINTS = 5000;
/** A boundary is drawn once for every zoom, as finely as this many points allow. */
const MAX_DRAWN_POINTS = 50_000;
const DRAWN_ZOOMS = [18, 14, 11, 8, 5];
/** An emergency service has one mapping, and a search a screenful. */
const MAX_LISTED = 20;
const STAND_INS: readonly Rule[] = ['stale', 'last-resort', 'nearby', 'fallback'];

/** Goes to the resolver itself and not by the LoST port, so it is neither counted nor logged as a client's query. */
export async function ask(assembly: Assembly, clock: Clock, request: CheckedAsk): Promise<AskReply> {
  const { resolver } = assembly;
  const { service, location, doubts, upstream } = request;
  const query = consoleQuery(service, location);
  const started = performance.now();
  const resolution = await resolver.resolve(query, { direct: upstream });
  const ms = performance.now() - started;

  const { answer, rule, fetched } = resolution;
  const mappings = mappingsIn(answer).slice(0, MAX_LISTED);
  const boundary = mappings[0]?.boundary;
  const boundaryKey = resolution.boundaryKey ?? boundary?.key;
  const size = boundariesOf(answer).reduce((sum, { points, addresses }) => sum + points + addresses.length, 0);
  const cut = size > MAX_XML_POINTS;
  const outdated =
    upstream && boundary ? outdatedArea(assembly.cache, query, answer, boundaryKey, clock.now()) : undefined;
  return {
    rule,
    outcome: outcomeOf(answer),
    ms,
    read: location.kind === 'civic' ? { address: formatAddress(location), doubts } : undefined,
    routes: mappings.map(routeOf),
    destinations: destinationsOf(upstream ? asCallersGet(resolver, query, resolution, clock.now()) : answer),
    fetched: fetched === undefined ? undefined : formatDate(fetched),
    boundaryKey,
    outdated: outdated && (await inSlices(clock, outdated)),
    notes: notesOf(answer).slice(0, MAX_LISTED),
    steps: stepsOf(resolver, query, resolution, clock.now()),
    boundary: boundary && (await inSlices(clock, drawing(boundary))),
    xml: { query: write(query), answer: write(cut ? withReferences(answer, () => undefined) : answer), cut },
  };
}

/** Upstream's own word with the diversions applied, and without the marks that are never sent as a route. */
function asCallersGet({ name, diversions }: Pipeline, query: FindService, served: Resolution, now: number): Answer {
  const parts = { name, diversions: new Diversions(name, diversions), asOf: undefined, now, steps: [] };
  return finalized(query, served, { ...parts, fallback: () => undefined }).answer;
}

/**
 * The cache keeps a boundary beside a newer one with the same URIs, so the area that answered the caller may be right
 * while another still claims ground that upstream has given away.
 */
function* outdatedArea(
  cache: Cache,
  { service, location }: FindService,
  answer: Answer,
  boundaryKey: string | undefined,
  now: number,
): Steps<Route | undefined> {
  const { route } = summarize(answer);
  for (const entry of cache.entries()) {
    yield;
    if (entry.kind !== 'area' || entry.route !== route || entry.freshUntil <= now) continue;
    if (serviceOf(entry) !== service.toLowerCase() || entry.boundary?.key === boundaryKey) continue;
    if (entry.boundary?.holdsCentre(location)) return routeOf(mappingsIn(entry.answer)[0]);
  }
  return undefined;
}

/** A query that is still under way has left no step, so the servers behind a stand-in are added. */
function stepsOf({ tables }: Pipeline, query: FindService, resolution: Resolution, now: number): readonly TraceStep[] {
  const { rule, steps, answer } = resolution;
  if (!STAND_INS.includes(rule) || steps.some((step) => 'server' in step)) return steps;
  const [tree] = leadingTrees(tables.coverage.match(query.service, query.location, now));
  if (!tree) return steps;
  const behindUs = 'path' in answer ? answer.path.slice(1).map(({ source }) => source) : [];
  return [...steps, { step: 'unanswered', servers: shortenAll([...new Set([...tree.servers, ...behindUs])]) }];
}

function notesOf(answer: Answer): AskReply['notes'] {
  if (answer.type === 'redirect') return [{ kind: 'redirect', source: answer.source, message: answer.target }];
  return (answer.type === 'errors' ? [answer] : answer.warnings).flatMap(({ source, exceptions }) =>
    exceptions.map(({ kind, message }) => ({ kind, source, message: message && shorten(message.text) })),
  );
}

function* drawing(boundary: Region): Steps<AskReply['boundary']> {
  const addresses = shortenAll(boundary.addresses.slice(0, MAX_LISTED).map(formatAddress));
  yield* boundary.prepare();
  const { box } = boundary;
  const undrawn = { unit: 1, polygons: [], addresses };
  if (!box) return undrawn;
  for (const unit of DRAWN_ZOOMS.map(unitAt)) {
    const { polygons, points } = yield* sketch(boundary, extentOf(box), unit);
    if (points <= MAX_DRAWN_POINTS) return { unit, polygons, addresses };
  }
  return undrawn;
}
