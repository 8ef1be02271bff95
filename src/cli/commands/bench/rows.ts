/** The CSV file of `bench --out`. */
import type { Location, Position } from '../../../location/location.js';
import { centreOf } from '../../../location/measure.js';
import type { BenchQuery } from '../../../tools/bench/types.js';
import { flagPartsOf } from '../../../tools/query-flags.js';
import { csvLine } from '../../csv.js';

const COLUMNS: Readonly<Record<string, (query: BenchQuery) => string | undefined>> = {
  due: ({ due }) => due.toFixed(3),
  lat: ({ location }) => centreIfShape(location)?.lat.toFixed(6),
  lon: ({ location }) => centreIfShape(location)?.lon.toFixed(6),
  location: ({ location }) => flagPartsOf(location).join(' '),
  service: ({ service }) => service,
  validation: ({ validation }) => `${validation}`,
  callId: ({ callId }) => callId,
  ms: ({ ms }) => ms.toFixed(3),
  answer: ({ answer }) => answer,
  route: ({ route }) => route,
  score: ({ score }) => score,
  expected: ({ expected }) => (expected === null ? 'notFound' : expected),
  cacheStatus: ({ cacheStatus }) => cacheStatus,
};

export const HEADER_ROW = csvLine(Object.keys(COLUMNS));

export function rowOfQuery(query: BenchQuery): string {
  return csvLine(Object.values(COLUMNS).map((cellOf) => cellOf(query) ?? ''));
}

function centreIfShape(location: Location): Position | undefined {
  return location.kind === 'civic' ? undefined : centreOf(location);
}
