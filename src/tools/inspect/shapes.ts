/** Tests that a server takes every shape of the geodetic profile (RFC 5222 §12.2). */
import type { Position, Shape } from '../../location/location.js';
import { destination, rounded } from '../../location/measure.js';
import type { FindService } from '../../lost/messages.js';
import { type Asker, isRouted, resultText } from './asker.js';
import { type RouteSurvey, type SurveyedPlace, sortedUris } from './survey.js';

/** Small enough to lie in one service area, as a good fix does. */
const METRES = 20;

/** Each holds the point. */
function shapesAround(at: Position): Shape[] {
  const away = (bearing: number): Position => rounded(destination(at, bearing, METRES));
  // Anticlockwise, as RFC 5491 asks.
  const ring = Float64Array.from([0, 240, 120, 0].map(away).flatMap(({ lat, lon }) => [lon, lat]));
  return [
    { kind: 'Circle', at, radius: METRES },
    { kind: 'Ellipse', at, major: METRES, minor: METRES / 2, orientation: 45 },
    { kind: 'ArcBand', at: away(270), inner: METRES / 2, outer: 1.5 * METRES, start: 60, opening: 60 },
    { kind: 'Polygon', rings: [ring] },
  ];
}

/** `place` got a route or a redirect. */
export async function checkShapes(asker: Asker, place: SurveyedPlace, { boundaries }: RouteSurvey): Promise<void> {
  const { findings } = asker;
  const shapes = shapesAround(place.query.location.at);
  const refused: { query: FindService; message: string }[] = [];
  for (const location of shapes) {
    const query = { ...place.query, location };
    const result = await asker.ask(query);
    const message = `A small <${location.kind}> around a point that got ${place.got} got ${resultText(result)}`;
    if (!isRouted(result)) refused.push({ query, message });
    if (result.type !== 'findServiceResponse' || !isRouted(result)) continue;
    // A shape across a border may get the route of either side.
    const inOneArea = boundaries.some(({ region, route }) => place.routes.includes(route) && region.holds(location));
    if (inOneArea && !result.mappings.some((mapping) => place.routes.includes(sortedUris(mapping)))) {
      findings.add(query, { kind: 'protocol', message: `${message}.`, section: '12.2' });
    }
  }
  for (const { query, message } of refused) {
    if (refused.length < shapes.length)
      findings.add(query, { kind: 'protocol', message: `${message}.`, section: '12.2' });
    else {
      const all = `${message}, and no other shape fared better. Our resolver then asks about the shape's centre.`;
      findings.add(query, { kind: 'points-only', message: all, section: '12.2', key: 'shapes' });
    }
  }
}
