import type { CoverageRecord } from '../../coverage/records/record.js';

/** One server of a simulated forest. */
export interface ForestServer {
  readonly name: string;
  readonly records: readonly CoverageRecord[];
}
