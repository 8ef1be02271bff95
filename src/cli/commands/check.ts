/** The operator's linter. It writes nothing but `--out`, and asks no server. */
import { ConfigError, loadDraft } from '../../config/load.js';
import { configSchema } from '../../config/schema.js';
import { featureCollection, type OutputFeature } from '../../coverage/export/geojson.js';
import type { Progress } from '../../coverage/files/read.js';
import { type SeenWarning, separateAccepted, warningsInReport } from '../../coverage/lint/accepted.js';
import { unmadeBoundaries } from '../../coverage/lint/boundaries.js';
import { lint } from '../../coverage/lint/lint.js';
import { type ServiceSummary, summarizeServices } from '../../coverage/lint/summary.js';
import type { Warning } from '../../coverage/lint/warning.js';
import type { CoverageRecord } from '../../coverage/records/record.js';
import { InputError, type Problem } from '../../input/problems.js';
import { readTextFile } from '../../input/text-file.js';
import { systemClock } from '../../runtime/clock.js';
import { writePieces } from '../output.js';
import { withProgress } from '../progress.js';
import { printable } from '../text.js';

interface CheckFlags {
  readonly json?: boolean;
  readonly strict?: boolean;
  readonly accept?: string;
  readonly out?: string;
}

interface Findings {
  readonly errors: readonly Problem[];
  readonly warnings: readonly Warning[];
  /** Of the records without errors. */
  readonly coverage: readonly ServiceSummary[];
  readonly fallback: readonly ServiceSummary[];
}

/** What `--json` prints. */
interface Verdict extends Findings {
  readonly ok: boolean;
  /** Only with `--accept`. */
  readonly accepted?: readonly Warning[];
}

const COUNTS = ['records', 'areas', 'civic', 'points', 'everywhere', 'inactive', 'destinations'] as const;

export async function runCheck(file: string, { json, strict, accept, out }: CheckFlags = {}): Promise<void> {
  const seen = accept === undefined ? undefined : await readAccepted(accept);
  const { records, ...all } = await withProgress((onProgress) => inspect(file, onProgress));
  const found = { ...all, ...(seen && separateAccepted(all.warnings, seen)) };
  const verdict = { ok: found.errors.length === 0 && !(strict && found.warnings.length > 0), ...found };
  const withoutPolygons = (key: string, value: unknown) => (key === 'polygons' ? undefined : value);
  console.log(json ? JSON.stringify(verdict, withoutPolygons, 2) : printable(linesOf(verdict, file).join('\n')));
  if (!verdict.ok) process.exitCode = 1;
  if (out !== undefined) {
    await writePieces(out, featureCollection(verdict.warnings.map(featureOf)), { files: [file, accept], records });
  }
}

async function readAccepted(file: string): Promise<SeenWarning[]> {
  try {
    return warningsInReport((await readTextFile(file)).text);
  } catch (error) {
    throw error instanceof InputError ? new ConfigError([`${file}: ${error.message}`]) : error;
  }
}

function featureOf({ polygons, at, ...properties }: Warning): OutputFeature {
  return polygons ? { properties, polygons } : { properties, point: at };
}

async function inspect(
  file: string,
  onProgress: (progress: Progress) => void,
): Promise<Findings & { readonly records: readonly CoverageRecord[] }> {
  try {
    const { config, coverage, fallback, problems } = await loadDraft(file, { onProgress });
    const { areaServices } = config?.cache ?? configSchema.shape.cache.parse({});
    const now = systemClock.now();
    const reached = (part: number) => onProgress({ doing: 'Looking for crossings, overlaps and gaps', part });
    return {
      records: [...coverage, ...fallback],
      errors: problems.errors,
      warnings: [
        ...problems.warnings.map((problem): Warning => ({ kind: 'file', ...problem })),
        ...lint(coverage, { now, areaServices, reached }),
        ...(await unmadeBoundaries(coverage, now)),
        ...lint(fallback, { now, areaServices, reached }),
      ],
      coverage: summarizeServices(coverage, now),
      fallback: summarizeServices(fallback, now),
    };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return { records: [], errors: error.all, warnings: [], coverage: [], fallback: [] };
  }
}

/** Errors come after warnings, where a terminal leaves them in sight. */
function linesOf({ errors, warnings, accepted, coverage, fallback }: Verdict, file: string): string[] {
  const findings = [
    ...warnings.map(({ place, cause }) => `warning: ${place}: ${cause}`),
    ...errors.map(({ place, cause }) => `error: ${place}: ${cause}`),
  ];
  const counted = ({ length }: readonly unknown[], noun: string) =>
    `${length || 'no'} ${noun}${length === 1 ? '' : 's'}`;
  const outcome = errors.length > 0 ? 'cannot be served' : 'can be served';
  const warned = accepted
    ? `${counted(warnings, 'new warning')}, ${accepted.length} accepted`
    : counted(warnings, 'warning');
  return [
    ...[findings, tableOf('coverage', coverage), tableOf('fallback', fallback)].flatMap((lines) =>
      lines.length > 0 ? [...lines, ''] : [],
    ),
    `${file} ${outcome}: ${counted(errors, 'error')}, ${warned}.`,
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
