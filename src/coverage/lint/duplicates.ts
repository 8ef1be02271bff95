/** Records that say the same twice, or two things about the very same place. */

import { show } from '../../input/problems.js';
import { civicFieldsOf } from '../../location/civic.js';
import type { CoverageRecord } from '../records/record.js';
import { destinationOf, groupBy, nameBeside, overlapInTime, type Warning } from './warning.js';

/** Takes records of one service. Gives the warnings, and the records that repeat no earlier record's place. */
export function findDuplicates(records: readonly CoverageRecord[]): {
  warnings: Warning[];
  distinct: CoverageRecord[];
} {
  const warnings: Warning[] = [];
  const repeats = new Set<CoverageRecord>();
  const warn = (record: CoverageRecord, other: CoverageRecord, cause: string) =>
    warnings.push({ kind: 'duplicate', place: record.origin, cause, other: other.origin });

  for (const samePlace of groupBy(records, placeKeyOf).values()) {
    for (const record of samePlace) {
      const first = samePlace.find((other) => overlapInTime(other, record));
      if (!first || first === record) continue;
      const name = nameBeside(first, record);
      const same = destinationOf(first) === destinationOf(record);
      // Two shops may share a house.
      if (!same && !record.region && record.kind === 'uri' && record.at) continue;
      repeats.add(record);
      warn(
        record,
        first,
        same ? `repeats ${name}` : `has the same service and region as ${name}, which is first and wins`,
      );
    }
  }

  const mappings = records.filter((record) => record.kind === 'uri').filter((record) => !repeats.has(record));
  for (const [id, [first, ...others]] of groupBy(mappings, (record) => record.id)) {
    // Once for each id, since a default or a column such as a state's code gives it to a whole file.
    const record = others.find((other) => overlapInTime(other, first) && destinationOf(other) !== destinationOf(first));
    if (record) warn(record, first, `has the id ${show(id)} of ${nameBeside(first, record)}, but another uri`);
  }
  return { warnings, distinct: records.filter((record) => !repeats.has(record)) };
}

function placeKeyOf(record: CoverageRecord): string {
  const { region } = record;
  if (!region) return JSON.stringify((record.kind === 'uri' && record.at) || 'everywhere');
  // Addresses as they are compared, whatever their case and spacing.
  return region.shapes.length > 0
    ? region.key
    : JSON.stringify(region.addresses.map((address) => [...civicFieldsOf(address)]));
}
