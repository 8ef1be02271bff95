/** From a feature or a row, in any format of file, to its record. */

import { attempt, InputError, show } from '../../../input/problems.js';
import { Region } from '../../../location/region/region.js';
import { addressOf } from '../../records/address.js';
import { makeRecord } from '../../records/make.js';
import type { CoverageRecord } from '../../records/record.js';
import type { FeatureGeometry } from '../geojson/geometry.js';
import type { Source } from '../source.js';
import { type Columns, civicColumns, fieldsOf, labelOf } from './columns.js';
import { warnOfUnread } from './unread-columns.js';

/** Such as `psaps.geojson: feature 2 (17, "Lakeside")`. */
export function placeOf(source: Source, number: string, columns: Columns, id?: unknown): string {
  const names = [...new Set([id, labelOf(columns)])];
  const shown = names.filter((name) => typeof name === 'string' || typeof name === 'number').map(show);
  return `${source.name}: ${number}${shown.length > 0 ? ` (${shown.join(', ')})` : ''}`;
}

/** The row's record, or undefined once all its problems are reported. Without `readGeometry`, the row is civic. */
export function recordOfRow(
  columns: Columns,
  readGeometry: (() => FeatureGeometry) | undefined,
  place: string,
  source: Source,
): CoverageRecord | undefined {
  const address = readGeometry ? undefined : civicColumns(columns);
  const geometry = attempt(place, source.report, (): FeatureGeometry => {
    if (readGeometry) return readGeometry();
    if (!address) throw new InputError('has no geometry, and no value in a civic column such as country or A1');
    return { polygons: [], points: [] };
  });
  const fields = fieldsOf(columns, address, place, source);
  if (!fields) return undefined;
  warnOfUnread(columns, fields, source);
  return attempt(place, source.report, () => {
    const parts = fields.civic ? [addressOf(fields.civic)] : (geometry?.polygons ?? []);
    const region = parts.length > 0 ? new Region(parts) : undefined;
    // Made even if the geometry was refused, for the problems that making it finds.
    const record = makeRecord(fields, region, place, source.modified, geometry?.points[0]);
    if (!geometry) return undefined;
    const points = geometry.points.length;
    if (record.kind === 'uri' && points > 1)
      throw new InputError(`has ${points} points, but a service is at one place`);
    if (region || (record.kind === 'uri' && points === 1)) return record;
    // A record with neither a region nor a point would answer everywhere.
    throw new InputError(
      points > 0
        ? 'has a point but no area; a record with a server needs a polygon or a civic address'
        : 'its geometry encloses no area; a region takes a Polygon or MultiPolygon with three corners or more',
    );
  });
}
