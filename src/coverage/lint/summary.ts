/** What a table holds, service by service, for its operator to compare with what was intended. */
import { enclose } from '../../location/geometry/boxes.js';
import type { Box } from '../../location/location.js';
import { type CoverageRecord, isInForce } from '../records/record.js';
import { destinationOf, groupBy } from './warning.js';

export interface ServiceSummary {
  /** Null for the records of every service. */
  readonly service: string | null;
  readonly records: number;
  readonly areas: number;
  readonly civic: number;
  /** With or without an area. */
  readonly points: number;
  readonly everywhere: number;
  /** Expired, or not yet effective. */
  readonly inactive: number;
  /** Different servers and URIs. */
  readonly destinations: number;
  /** Around its areas and points. Only this shows coordinates that are swapped but still on the globe. */
  readonly box: Box | null;
}

export function summarizeServices(all: readonly CoverageRecord[], now: number): ServiceSummary[] {
  const groups = [...groupBy(all, ({ service }) => service?.toLowerCase() ?? '')].sort(([a], [b]) => (a < b ? -1 : 1));
  return groups.map(([, records]) => {
    const count = (test: (record: CoverageRecord) => unknown) => records.filter(test).length;
    const pointOf = (record: CoverageRecord) => (record.kind === 'uri' ? record.at : undefined);
    const boxes = records.flatMap((record) => {
      const at = pointOf(record);
      return [
        ...(record.region?.boxes ?? []),
        ...(at ? [{ west: at.lon, south: at.lat, east: at.lon, north: at.lat }] : []),
      ];
    });
    return {
      service: records[0].service ?? null,
      records: records.length,
      areas: count(({ region }) => region?.shapes.length),
      civic: count(({ region }) => region?.addresses.length),
      points: count(pointOf),
      everywhere: count((record) => !record.region && !pointOf(record)),
      inactive: count((record) => !isInForce(record, now)),
      destinations: new Set(records.map(destinationOf)).size,
      box: enclose(boxes) ?? null,
    };
  });
}
