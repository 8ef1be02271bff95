/** Lints a table, in a worker thread. */
import type { LintWarning } from '../../../console/api-types.js';
import { lint } from '../../../coverage/lint/lint.js';
import type { CoverageRecord } from '../../../coverage/records/record.js';
import type { Location } from '../../../location/location.js';
import { Region } from '../../../location/region/region.js';

export interface LintJobInput {
  /** Each with the parts of its region, since a `Region` cannot be sent to a thread. */
  readonly records: readonly { readonly record: CoverageRecord; readonly parts?: readonly Location[] }[];
  readonly now: number;
  readonly areaServices: readonly string[];
}

export default function* lintAll({ records, ...options }: LintJobInput): Generator<LintWarning> {
  const whole = records.map(({ record, parts }) => ({ ...record, region: parts && new Region(parts) }));
  for (const { place, cause, service, at } of lint(whole, options)) yield { place, cause, service, at };
}
