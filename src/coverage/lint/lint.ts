/** What is doubtful in a table that loads. It looks at every edge, so only `check` runs it. */
import { formatDate } from '../../lost/dates.js';
import { isUnder } from '../../lost/services.js';
import type { CoverageRecord } from '../records/record.js';
import { lintAddresses } from './addresses.js';
import { AreaLinter } from './areas.js';
import { findDuplicates } from './duplicates.js';
import { groupBy, type Warning } from './warning.js';

export interface LintOptions {
  readonly now: number;
  /** In lower case: the services, with those under them, that have one answer for each place. */
  readonly areaServices: readonly string[];
  /** Reports progress: the fraction of the records that is done, from 0 to 1. */
  readonly reached?: (part: number) => void;
}

/** Records of different services never tie, since the longer service wins. So each service is looked at alone. */
export function* lint(records: readonly CoverageRecord[], options: LintOptions): Generator<Warning> {
  const { now, areaServices, reached } = options;
  const current: CoverageRecord[] = [];
  for (const record of records) {
    if (record.end === undefined || now < record.end) current.push(record);
    else
      yield { kind: 'expired', place: record.origin, cause: `expired at ${formatDate(record.end)}, and is not used` };
  }
  let done = 0;
  for (const [service, sameService] of groupBy(current, (record) => record.service?.toLowerCase() ?? '')) {
    const hasOneAnswer = service === '' || areaServices.some((parent) => isUnder(service, parent));
    const { warnings, distinct } = findDuplicates(sameService);
    yield* warnings;
    yield* lintAddresses(distinct);
    if (hasOneAnswer) yield* lonePoints(distinct);
    const areas = new AreaLinter();
    for (const record of distinct) {
      yield* areas.lint(record, !hasOneAnswer && hasPoint(record));
      reached?.(++done / current.length);
    }
  }
}

function hasPoint(record: CoverageRecord): boolean {
  return record.kind === 'uri' && record.at !== undefined;
}

/** A layer of the answering points' own buildings is easily exported in place of their areas. */
function lonePoints(records: readonly CoverageRecord[]): Warning[] {
  const points = records.filter((record) => hasPoint(record) && !record.region);
  if (points.length === 0) return [];
  const others = points.length > 1 ? `, like ${points.length - 1} more of its service` : '';
  const cause = `has a point but no area${others}; only a search for what is near finds it, and no call is routed to it`;
  return [{ kind: 'point', place: points[0].origin, cause }];
}
