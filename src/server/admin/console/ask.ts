import { z } from 'zod';
import { boundariesOf, withReferences } from '../../../cache/answer-summary.js';
import type { AskReply, AskRequest } from '../../../console/api-types.js';
import { CIVIC_NAMES } from '../../../location/civic.js';
import { extentOf } from '../../../location/geometry/boxes.js';
import { LONGEST_WAY } from '../../../location/geometry/geodesy.js';
import type { Location } from '../../../location/location.js';
import type { Region } from '../../../location/region/region.js';
import type { Answer, FindService } from '../../../lost/messages.js';
import { isServiceUrn } from '../../../lost/services.js';
import { write } from '../../../lost/writer.js';
import type { Pipeline } from '../../../resolver/resolver.js';
import type { Clock } from '../../../runtime/clock.js';
import { inSlices } from '../../../runtime/slices.js';
import type { Steps } from '../../../runtime/steps.js';
import { outcomeOf } from '../../telemetry/outcome.js';
import { routeOf, shorten, shortenAll } from './mapping-summary.js';
import { sketch, unitAt } from './polygons.js';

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

export const serviceSchema = z.string().refine(isServiceUrn, 'expected a service URN, such as urn:service:sos');

export const askSchema: z.ZodType<AskRequest> = z
  .strictObject({
    service: serviceSchema,
    point: z
      .strictObject({
        lat: z.number().min(-90).max(90),
        lon: z.number().min(-180).max(180),
        radius: z.number().min(0).max(LONGEST_WAY).optional(),
      })
      .optional(),
    civic: z
      .record(z.string(), z.string().trim().min(1))
      .refine(
        (civic) => {
          const names = Object.keys(civic);
          return names.length > 0 && names.every((name) => CIVIC_NAMES.includes(name));
        },
        `expected elements of RFC 5139: ${CIVIC_NAMES.join(', ')}`,
      )
      .refine(({ country = 'US' }) => /^[A-Z]{2}$/.test(country), 'country is two capital letters, such as US')
      .optional(),
    upstream: z.boolean().optional(),
  })
  .refine(({ point, civic }) => !point !== !civic, 'expected either point or civic');

/** Goes to the resolver itself and not by the LoST port, so it is neither counted nor logged as a client's query. */
export async function ask(resolver: Pipeline, clock: Clock, request: AskRequest): Promise<AskReply> {
  const query: FindService = {
    type: 'findService',
    service: request.service,
    location: locationOf(request),
    locationId: 'console',
    recursive: true,
    validateLocation: false,
    serviceBoundary: 'value',
    path: [],
  };
  const started = performance.now();
  const { answer, rule, steps } = await resolver.resolve(query, { direct: request.upstream });
  const ms = performance.now() - started;

  const mappings = answer.type === 'findServiceResponse' ? answer.mappings.slice(0, MAX_LISTED) : [];
  const boundary = mappings[0]?.boundary;
  const size = boundariesOf(answer).reduce((sum, { points, addresses }) => sum + points + addresses.length, 0);
  const cut = size > MAX_XML_POINTS;
  return {
    rule,
    outcome: outcomeOf(answer),
    ms,
    routes: mappings.map(routeOf),
    notes: notesOf(answer).slice(0, MAX_LISTED),
    steps,
    boundary: boundary && (await inSlices(clock, drawing(boundary))),
    xml: { query: write(query), answer: write(cut ? withReferences(answer, () => undefined) : answer), cut },
  };
}

function locationOf({ point, civic = {} }: AskRequest): Location {
  if (!point) {
    const elements = CIVIC_NAMES.filter((name) => name in civic).map((name) => ({ name, value: civic[name] }));
    return { kind: 'civic', elements };
  }
  const { lat, lon, radius } = point;
  return radius ? { kind: 'Circle', at: { lat, lon }, radius } : { kind: 'Point', at: { lat, lon } };
}

function notesOf(answer: Answer): AskReply['notes'] {
  if (answer.type === 'redirect') return [{ kind: 'redirect', source: answer.source, message: answer.target }];
  return (answer.type === 'errors' ? [answer] : answer.warnings).flatMap(({ source, exceptions }) =>
    exceptions.map(({ kind, message }) => ({ kind, source, message: message && shorten(message.text) })),
  );
}

function* drawing(boundary: Region): Steps<AskReply['boundary']> {
  const addresses = shortenAll(
    boundary.addresses
      .slice(0, MAX_LISTED)
      .map(({ elements }) => elements.map(({ name, value }) => `${name}=${value}`).join(', ')),
  );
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
