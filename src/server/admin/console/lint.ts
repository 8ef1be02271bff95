/** The overlaps, gaps and other doubts that `check` finds in a table, and that loading it does not look for. */
import type { LintReply, LintWarning } from '../../../console/api-types.js';
import type { CoverageRecord } from '../../../coverage/records/record.js';
import { runJob } from '../../../runtime/worker.js';
import type { LintJobInput } from './lint-job.js';
import { shorten } from './summaries.js';

/** The table is copied to the thread in one piece, during which no query is served. */
const MAX_RECORDS = 5000;
const MAX_POINTS = 1_000_000;
/** This node has calls to route, so what takes longer is left to `check`. */
const TIME_LIMIT_MS = 20_000;
const HEAP_MEGABYTES = 512;
/** A screenful. */
const MAX_WARNINGS = 20;

/** Lints one table at a time: a new request ends the one before it. */
export class TableLinter {
  readonly #areaServices: readonly string[];
  #running: AbortController | undefined;

  constructor(areaServices: readonly string[]) {
    this.#areaServices = areaServices;
  }

  async lint(records: readonly CoverageRecord[], now: number): Promise<LintReply> {
    const warnings: LintWarning[] = [];
    if (
      records.length > MAX_RECORDS ||
      records.reduce((sum, { region }) => sum + (region?.points ?? 0), 0) > MAX_POINTS
    )
      return { warnings, complete: false };
    this.#running?.abort();
    const running = new AbortController();
    const timer = setTimeout(() => running.abort(), TIME_LIMIT_MS).unref();
    this.#running = running;
    const input: LintJobInput = {
      records: records.map(({ region, ...record }) => ({ record, parts: region?.parts })),
      now,
      areaServices: this.#areaServices,
    };
    const options = { signal: running.signal, heapMegabytes: HEAP_MEGABYTES };
    try {
      for await (const warning of runJob<LintJobInput, LintWarning>(
        'server/admin/console/lint-job.js',
        input,
        options,
      )) {
        if (warnings.length === MAX_WARNINGS) return { warnings, complete: false };
        warnings.push({ ...warning, cause: shorten(warning.cause) });
      }
      return { warnings, complete: true };
    } catch (error) {
      if (!running.signal.aborted) throw error;
      return { warnings, complete: false };
    } finally {
      clearTimeout(timer);
    }
  }
}
