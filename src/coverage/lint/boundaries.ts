import type { CoverageRecord } from '../records/record.js';
import { CoverageTable } from '../table/table.js';
import type { Warning } from './warning.js';

/** Areas from which the better records that overlap them cannot be cut out. Rings that cross have their own warning. */
export async function unmadeBoundaries(records: readonly CoverageRecord[], now: number): Promise<Warning[]> {
  const warnings: Warning[] = [];
  const table = new CoverageTable(records.filter(({ region }) => region));
  table.onClipFailure(({ origin, reason, cause }) => {
    if (reason !== 'ring')
      warnings.push({ kind: 'boundary', place: origin, cause: `its boundary cannot be made whole, since ${cause}` });
  });
  await table.tryBoundaries(now);
  await table.close();
  return warnings;
}
