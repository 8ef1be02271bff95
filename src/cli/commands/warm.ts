import type { Command } from 'commander';
import { NoAnswerError } from '../../client/client.js';
import { SOS } from '../../client/queries.js';
import type { Box } from '../../location/location.js';
import { readListedLocations } from '../../tools/bench/replay.js';
import { areaOfBox, readTargetArea } from '../../tools/target-area.js';
import {
  type WarmedLocations,
  type WarmOptions,
  type WarmProgress,
  type WarmResult,
  warm,
  warmLocations,
} from '../../tools/warm/warm.js';
import { type ConnectionFlags, complain, connect } from '../connection.js';
import { withProgress } from '../progress.js';
import { stopSignal } from '../signals.js';
import { counted, figure, jsonText, type LabelledRow, labelled, percent } from '../text.js';

/** The largest few gaps, or the first few rows, say where to look. `--json` has them all. */
const SHOWN = 8;
const ENDINGS: Readonly<Record<WarmResult['ended'], string | undefined>> = {
  done: undefined,
  stopped: 'early, since it was stopped',
  'gave up': 'early, since every place that it asked about failed',
};

interface Flags extends ConnectionFlags {
  readonly bbox?: Box;
  readonly region?: string;
  readonly locations?: string;
  readonly grid?: number;
  readonly service?: readonly string[];
  readonly rate: number;
  readonly json?: boolean;
}

export async function runWarm(flags: Flags, command: Command): Promise<void> {
  const { bbox, region, locations, grid, service: services = [SOS], rate } = flags;
  if (!bbox && !region && !locations) command.error('error: say what to cover, with --bbox, --region or --locations');
  const target = bbox ? areaOfBox(bbox) : region && (await readTargetArea(region));
  const rows = locations ? await readListedLocations(locations) : [];
  const client = await connect(flags);
  const signal = stopSignal();
  try {
    const results = await withProgress(async (show) => {
      const options: WarmOptions = {
        rate,
        grid,
        signal,
        onProgress: (sofar) => show({ part: sofar.covered, doing: `covered for ${sofar.service}: ${countsOf(sofar)}` }),
      };
      const listed = await warmLocations(client, rows, services, options);
      return [...listed, ...(target ? await warm(client, target, services, options) : [])];
    });
    const ok = results.every(({ ended, routes, failures }) => ended === 'done' && routes > 0 && failures === 0);
    console.log(flags.json ? jsonText({ ok, services: results }) : results.map(textOf).join('\n\n'));
    if (!ok) process.exitCode = 1;
  } catch (error) {
    if (!(error instanceof NoAnswerError)) throw error;
    complain(flags.server, error);
  } finally {
    await client.close();
  }
}

function countsOf({ routes, queries }: WarmProgress): string {
  return `${counted(routes, 'route')} from ${counted(queries, 'query', 'queries')}`;
}

function textOf(result: WarmResult | WarmedLocations): string {
  const { service, covered, failures, ended } = result;
  const whole = 'gaps' in result ? 'the ground' : counted(result.locations, 'location');
  return labelled([
    ['service', service],
    ['covered', `${percent(covered)} of ${whole}, with ${countsOf(result)}`],
    ...('gaps' in result ? gapRows(result) : missedRows(result)),
    ['failed', failures > 0 ? `at ${counted(failures, 'place')}; run it again when upstream is sound` : undefined],
    ['ended', ENDINGS[ended]],
  ]);
}

function gapRows({ gaps }: WarmResult): LabelledRow[] {
  const rest = gaps.slice(SHOWN);
  const restShare = rest.reduce((sum, { share }) => sum + share, 0);
  return [
    ...gaps.slice(0, SHOWN).map(({ at, share, km2, reason }): LabelledRow => {
      return ['gap', `${percent(share)} (${figure(km2)} km²) around ${at.lat},${at.lon}: ${reason}`];
    }),
    ['gap', rest.length > 0 ? `${percent(restShare)} in ${figure(rest.length)} more` : undefined],
  ];
}

function missedRows({ missed }: WarmedLocations): LabelledRow[] {
  return [
    ...missed.slice(0, SHOWN).map(({ row, reason }): LabelledRow => ['missed', `row ${row}: ${reason}`]),
    ['missed', missed.length > SHOWN ? `${figure(missed.length - SHOWN)} more` : undefined],
  ];
}
