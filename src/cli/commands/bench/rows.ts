/** The CSV file of `bench --out`. */
import type { BenchQuery } from '../../../tools/bench/types.js';
import { flagPartsOf } from '../../../tools/query-flags.js';

const COLUMNS: Readonly<Record<string, (query: BenchQuery) => string | undefined>> = {
  due: ({ due }) => due.toFixed(3),
  shape: ({ location }) => flagPartsOf(location)[0],
  location: ({ location }) => flagPartsOf(location)[1],
  service: ({ service }) => service,
  validation: ({ validation }) => `${validation}`,
  callId: ({ callId }) => callId,
  ms: ({ ms }) => ms.toFixed(3),
  answer: ({ answer }) => answer,
  route: ({ route }) => route,
  score: ({ score }) => score,
  expected: ({ expected }) => (expected === null ? 'notFound' : expected),
  // A spreadsheet would run a server's text that starts as a formula does.
  cacheStatus: ({ cacheStatus }) => cacheStatus?.replace(/^[=+@-]/, "'$&"),
};

export const HEADER_ROW = `${Object.keys(COLUMNS).join()}\n`;

export function rowOfQuery(query: BenchQuery): string {
  const cells = Object.values(COLUMNS).map((cellOf) => cellOf(query) ?? '');
  return `${cells.map((cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join()}\n`;
}
