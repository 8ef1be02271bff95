/** The operator's linter. It only reads: nothing is written, and no server is asked. */
import { ConfigError, loadDraft } from '../../config/load.js';
import { configSchema } from '../../config/schema.js';
import type { Progress } from '../../coverage/files/read.js';
import { lint } from '../../coverage/lint/lint.js';
import { type ServiceSummary, summarizeServices } from '../../coverage/lint/summary.js';
import type { Warning } from '../../coverage/lint/warning.js';
import type { Problem } from '../../input/problems.js';
import { systemClock } from '../../runtime/clock.js';
import { withProgress } from '../progress.js';

/** What `--json` prints. */
interface Verdict {
  readonly ok: boolean;
  readonly errors: readonly Problem[];
  readonly warnings: readonly Warning[];
  /** Of the records without errors. */
  readonly coverage: readonly ServiceSummary[];
  readonly fallback: readonly ServiceSummary[];
}

const COUNTS = ['records', 'areas', 'civic', 'points', 'everywhere', 'inactive', 'destinations'] as const;

export async function runCheck(file: string, { json = false, strict = false } = {}): Promise<void> {
  const found = await withProgress((onProgress) => inspect(file, onProgress));
  const verdict = { ok: found.errors.length === 0 && !(strict && found.warnings.length > 0), ...found };
  console.log(json ? JSON.stringify(verdict, null, 2) : linesOf(verdict, file).join('\n'));
  if (!verdict.ok) process.exitCode = 1;
}

async function inspect(file: string, onProgress: (progress: Progress) => void): Promise<Omit<Verdict, 'ok'>> {
  try {
    const { config, coverage, fallback, problems } = await loadDraft(file, { onProgress });
    const { areaServices } = config?.cache ?? configSchema.shape.cache.parse({});
    const now = systemClock.now();
    const reached = (part: number) => onProgress({ doing: 'Looking for crossings and overlaps', part });
    return {
      errors: problems.errors,
      warnings: [
        ...problems.warnings.map((problem): Warning => ({ kind: 'file', ...problem })),
        ...lint(coverage, { now, areaServices, reached }),
        ...lint(fallback, { now, areaServices, reached }),
      ],
      coverage: summarizeServices(coverage, now),
      fallback: summarizeServices(fallback, now),
    };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return { errors: error.all, warnings: [], coverage: [], fallback: [] };
  }
}

/** Errors come after warnings, where a terminal leaves them in sight. */
function linesOf({ errors, warnings, coverage, fallback }: Verdict, file: string): string[] {
  const findings = [
    ...warnings.map(({ place, cause }) => `warning: ${place}: ${cause}`),
    ...errors.map(({ place, cause }) => `error: ${place}: ${cause}`),
  ];
  const counted = ({ length }: readonly unknown[], noun: string) =>
    `${length || 'no'} ${noun}${length === 1 ? '' : 's'}`;
  const outcome = errors.length > 0 ? 'cannot be served' : 'can be served';
  return [
    ...[findings, tableOf('coverage', coverage), tableOf('fallback', fallback)].flatMap((lines) =>
      lines.length > 0 ? [...lines, ''] : [],
    ),
    `${file} ${outcome}: ${counted(errors, 'error')}, ${counted(warnings, 'warning')}.`,
  ];
}

function tableOf(title: string, services: readonly ServiceSummary[]): string[] {
  if (services.length === 0) return [];
  const counts = COUNTS.filter((name) => services.some((summary) => summary[name] > 0));
  const rows = [
    [title, ...counts, services.some(({ box }) => box) ? 'extent' : ''],
    ...services.map((one) => [
      one.service ?? '(every service)',
      ...counts.map((name) => String(one[name])),
      extentOf(one),
    ]),
  ];
  const widths = rows[0].map((_, i) => rows.reduce((most, row) => Math.max(most, row[i].length), 0));
  const pad = (cell: string, i: number) =>
    i === 0 || i > counts.length ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

function extentOf({ box }: ServiceSummary): string {
  if (!box) return '';
  const degrees = (value: number, sides: string) => `${Math.abs(value).toFixed(1)}°${sides[Number(value < 0)]}`;
  return `${degrees(box.south, 'NS')} to ${degrees(box.north, 'NS')}, ${degrees(box.west, 'EW')} to ${degrees(box.east, 'EW')}`;
}
