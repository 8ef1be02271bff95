/** An inspection for a GIS: each boundary as an area, and each finding as a point at every place that showed it. */
import type { OutputFeature } from '../../coverage/export/geojson.js';
import { flatPolygonsOf } from '../../location/region/planar-polygons.js';
import type { RouteSurvey } from './survey.js';
import type { InspectReport } from './types.js';

export function* inspectionFeatures(
  { findings }: InspectReport,
  { allBoundaries }: RouteSurvey,
): Generator<OutputFeature> {
  for (const { region, mapping } of allBoundaries) {
    const { uris, displayNames, source, sourceId, expires } = mapping;
    const properties = { kind: 'boundary', uri: uris.join(' '), name: displayNames[0].text, source, sourceId, expires };
    yield { properties, polygons: flatPolygonsOf(region) };
  }
  for (const { places, ...properties } of findings) {
    if (places.length === 0) yield { properties };
    for (const point of places) yield { properties, point };
  }
}
