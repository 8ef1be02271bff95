/** From a feature or a row, in any format of file, to its record. */

import { attempt, InputError, show } from '../../../input/problems.js';
import { Region } from '../../../location/region/region.js';
import { addressOf } from '../../records/address.js';
import { doubtsAbout } from '../../records/doubts.js';
import { makeRecord } from '../../records/make.js';
import type { CoverageRecord } from '../../records/record.js';
import type { FeatureGeometry } from '../geojson/geometry.js';
import type { Source } from '../source.js';
import { type Columns, cellsOf, civicColumns, fieldsOf, labelOf, renamed } from './columns.js';
import { warnOfOverruling } from './overruling.js';
import { checkRepeatedColumns, overlaid, type WrittenRow, withJoined } from './row.js';
import { applyTemplates } from './templates.js';
import { warnOfUnread } from './unread-columns.js';

const NO_DESTINATION =
  'has neither a server to ask nor a uri to answer with; its entry can name a column for them in "columns", ' +
  'have a "uri" with {Column} in it, or "join" a sheet';

/** Such as `psaps.geojson: feature 2 (17, "Lakeside")`. */
export function placeOf(source: Source, number: string, columns: Columns, id?: unknown): string {
  const names = [...new Set([id, labelOf(columns)])];
  const shown = names.filter((name) => typeof name === 'string' || typeof name === 'number').map(show);
  return `${source.name}: ${number}${shown.length > 0 ? ` (${shown.join(', ')})` : ''}`;
}

/** For formats in which every feature must have a geometry. `readGeometry` gets a way to warn about the feature. */
export function recordOfFeature(
  row: WrittenRow,
  number: number,
  source: Source,
  readGeometry: (warn: (cause: string) => void) => FeatureGeometry,
): CoverageRecord | undefined {
  const columns = renamed(row.written, source);
  const place = placeOf(source, `feature ${number}`, columns);
  return recordOfRow(row, columns, () => readGeometry((cause) => source.warn(place, cause)), place, source);
}

/**
 * The row's record, or undefined once all its problems are reported. `own` is the row with the entry's `columns`
 * applied. Without `readGeometry`, the row is civic.
 */
export function recordOfRow(
  row: WrittenRow,
  own: Columns,
  readGeometry: (() => FeatureGeometry) | undefined,
  place: string,
  source: Source,
): CoverageRecord | undefined {
  const completed = attempt(place, source.report, () => complete(row, own, !readGeometry, source));
  if (!completed) return undefined;
  const { columns, defaults } = completed;
  const address = readGeometry ? undefined : civicColumns(columns);
  // It takes this word, as `export` writes it, since most rows without a place have lost theirs.
  const isEverywhere = !readGeometry && !address && !defaults.civic && /^(?:true|1)$/i.test(String(columns.everywhere));
  const geometry = attempt(place, source.report, (): FeatureGeometry => {
    if (readGeometry) return readGeometry();
    if (!address && !isEverywhere)
      throw new InputError('has no geometry, and no value in a civic column such as country or A1');
    return { polygons: [], points: [] };
  });
  const fields = fieldsOf(columns, address, place, defaults === source.defaults ? source : { ...source, defaults });
  if (!fields) return undefined;
  warnOfUnread(columns, fields, source);
  warnOfOverruling(columns, fields, source);
  for (const doubt of doubtsAbout(fields)) source.warn(place, doubt, doubt);
  if (source.inheritsService && !cellsOf(columns).has('service')) source.inheritsService();
  return attempt(place, source.report, () => {
    if (!fields.uri && !fields.server) throw new InputError(NO_DESTINATION);
    const parts = fields.civic ? [addressOf(fields.civic)] : (geometry?.polygons ?? []);
    const region = parts.length > 0 ? new Region(parts) : undefined;
    // Made even if the geometry was refused, for the problems that making it finds.
    const record = makeRecord(fields, region, place, source.modified, geometry?.points[0]);
    if (!geometry) return undefined;
    const points = geometry.points.length;
    if (record.kind === 'uri' && points > 1)
      throw new InputError(`has ${points} points, but a service is at one place`);
    if (region || isEverywhere || (record.kind === 'uri' && points === 1)) return record;
    // A record with neither a region nor a point would answer everywhere.
    throw new InputError(
      points > 0
        ? 'has a point but no area; a record with a server needs a polygon or a civic address'
        : 'its geometry encloses no area; a region takes a Polygon or MultiPolygon with three corners or more',
    );
  });
}

/** Adds what the entry's `join` and templates give. */
function complete(row: WrittenRow, own: Columns, isCivic: boolean, source: Source) {
  checkRepeatedColumns(row, source, isCivic);
  const { join } = source;
  if (!join) return applyTemplates(own, row.written, source);
  const joined = join.rowFor(row.written);
  const columns = withJoined(own, joined, join.on, isCivic, source);
  return applyTemplates(columns, overlaid(row.written, joined, join.on), source);
}
