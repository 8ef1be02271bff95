import { isPolygon } from '../../location/shapes/round-shapes.js';
import { formatDate } from '../../lost/dates.js';
import { type CoverageRecord, trustOf } from '../records/record.js';
import type { OutputFeature } from './geojson.js';

/** A feature that loads as the same record. Its properties are flat, as a GIS's columns are. */
export function featureOfRecord(record: CoverageRecord): OutputFeature {
  const { service, region, start, end, origin } = record;
  const point = record.kind === 'uri' ? record.at : undefined;
  const elements = region?.addresses[0]?.elements ?? [];
  const properties = {
    service,
    ...destinationKeys(record),
    effective: start === undefined ? undefined : formatDate(start),
    expire: end === undefined ? undefined : formatDate(end),
    ...Object.fromEntries(elements.map(({ name, value }) => [name, value])),
    everywhere: !region && !point ? true : undefined,
    origin,
  };
  return { properties, polygons: region?.shapes.filter(isPolygon), point };
}

function destinationKeys(record: CoverageRecord): object {
  if (record.kind === 'server') {
    const trust = trustOf(record);
    return { server: record.servers.join(' '), cache: trust === 'area' ? undefined : trust };
  }
  const { uris, name, number, id, updated, ttl } = record;
  return { uri: uris.join(' '), name, number, id, updated: formatDate(updated), ttl: `${ttl / 1000}s` };
}
