import type { Command } from 'commander';
import { NoAnswerError } from '../../client/client.js';
import { SOS } from '../../client/queries.js';
import type { Box } from '../../location/location.js';
import { areaOfBox, readTargetArea } from '../../tools/target-area.js';
import { type WarmProgress, type WarmResult, warm as warmUp } from '../../tools/warm/warm.js';
import { type ConnectionFlags, complain, connect } from '../connection.js';
import { withProgress } from '../progress.js';
import { stopSignal } from '../signals.js';
import { counted, figure, jsonText, type LabelledRow, labelled, percent } from '../text.js';

/** The largest few gaps say where to look, and `--json` has them all. */
const GAPS_SHOWN = 8;
const ENDINGS: Readonly<Record<WarmResult['ended'], string | undefined>> = {
  done: undefined,
  stopped: 'early, since it was stopped',
  'gave up': 'early, since every place that it asked about failed',
};

interface Flags extends ConnectionFlags {
  readonly bbox?: Box;
  readonly region?: string;
  readonly service?: readonly string[];
  readonly rate: number;
  readonly json?: boolean;
}

export async function runWarm(flags: Flags, command: Command): Promise<void> {
  const { bbox, region, service: services = [SOS], rate } = flags;
  const target = bbox
    ? areaOfBox(bbox)
    : await readTargetArea(region ?? command.error('error: say what to cover, with --bbox or --region'));
  const client = await connect(flags);
  const signal = stopSignal();
  try {
    const results = await withProgress((show) =>
      warmUp(client, target, services, {
        rate,
        signal,
        onProgress: (sofar) => show({ part: sofar.covered, doing: `covered for ${sofar.service}: ${countsOf(sofar)}` }),
      }),
    );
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

function textOf(result: WarmResult): string {
  const { service, covered, failures, ended, gaps } = result;
  const rest = gaps.slice(GAPS_SHOWN);
  const restShare = rest.reduce((sum, { share }) => sum + share, 0);
  return labelled([
    ['service', service],
    ['covered', `${percent(covered)} of the ground, with ${countsOf(result)}`],
    ...gaps.slice(0, GAPS_SHOWN).map(({ at, share, km2, reason }): LabelledRow => {
      return ['gap', `${percent(share)} (${figure(km2)} km²) around ${at.lat},${at.lon}: ${reason}`];
    }),
    ['gap', rest.length > 0 ? `${percent(restShare)} in ${figure(rest.length)} more` : undefined],
    ['failed', failures > 0 ? `at ${counted(failures, 'place')}; run it again when upstream is sound` : undefined],
    ['ended', ENDINGS[ended]],
  ]);
}
