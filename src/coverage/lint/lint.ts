/** What is doubtful in a table that loads. It looks at every edge, so only `check` runs it. */
import { formatDate } from '../../lost/dates.js';
import { isUnder } from '../../lost/services.js';
import type { CoverageRecord } from '../records/record.js';
import { lintAddresses } from './addresses.js';
import { AreaLinter } from './areas.js';
import { findDuplicates } from './duplicates.js';
import { endingWarnings } from './endings.js';
import { gapWarnings } from './gaps.js';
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
  yield* endingWarnings(current, now);
  let done = 0;
  for (const [key, sameService] of groupBy(current, (record) => record.service?.toLowerCase() ?? '')) {
    const hasOneAnswer = key === '' || areaServices.some((parent) => isUnder(key, parent));
    const advance = (part: number) => reached?.((done + part * sameService.length) / current.length);
    const { service } = sameService[0];
    for (const warning of lintService(sameService, hasOneAnswer, now, advance)) yield { ...warning, service };
    done += sameService.length;
  }
}

function* lintService(
  records: readonly CoverageRecord[],
  hasOneAnswer: boolean,
  now: number,
  reached: (part: number) => void,
): Generator<Warning> {
  const { warnings, distinct } = findDuplicates(records);
  yield* warnings;
  yield* lintAddresses(distinct);
  if (hasOneAnswer) yield* lonePoints(distinct);
  // The areas that shops deliver to may overlap, and need not meet.
  const isShop = (record: CoverageRecord) => !hasOneAnswer && hasPoint(record);
  const areas = new AreaLinter();
  for (const [i, record] of distinct.entries()) {
    yield* areas.lint(record, isShop(record));
    reached(i / distinct.length / 2);
  }
  yield* gapWarnings(
    records.filter((record) => !isShop(record)),
    now,
    (part) => reached((1 + part) / 2),
  );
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
