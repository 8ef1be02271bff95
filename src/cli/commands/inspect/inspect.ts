import type { Command } from 'commander';
import { NoAnswerError } from '../../../client/client.js';
import { featureCollection } from '../../../coverage/export/geojson.js';
import { inspectionFeatures } from '../../../tools/inspect/geojson.js';
import { inspectServer } from '../../../tools/inspect/inspect.js';
import type { InspectOptions } from '../../../tools/inspect/types.js';
import { withoutCredentials } from '../../../upstream/attempt.js';
import { type ConnectionFlags, complain, readPemFiles } from '../../connection.js';
import { OutputFile } from '../../output-file.js';
import { withProgress } from '../../progress.js';
import { stopSignal } from '../../signals.js';
import { jsonText } from '../../text.js';
import { inspectionText } from './output.js';

interface Flags extends ConnectionFlags, InspectOptions {
  readonly out?: string;
  readonly json?: boolean;
}

export async function runInspect(flags: Flags, command: Command): Promise<void> {
  const { server, ca, cert, key, out, json, ...options } = flags;
  if (!options.bbox && !options.region) command.error('error: say where to ask, with --bbox or --region');
  const tls = await readPemFiles({ ca, cert, key });
  const serverFlags = Object.entries({ server: withoutCredentials(server), ca, cert, key }).flatMap(([name, value]) =>
    value ? [`--${name}`, value] : [],
  );
  const file = out ? new OutputFile(out, [options.region, ca, cert, key]) : undefined;
  try {
    const signal = stopSignal();
    const { report, survey } = await withProgress((onProgress) =>
      inspectServer(server, { ...options, tls, signal, onProgress }, serverFlags),
    );
    console.log(json ? jsonText(report) : inspectionText(report));
    if (file) for (const piece of featureCollection(inspectionFeatures(report, survey))) file.write(piece);
    if (!report.ok) process.exitCode = 1;
  } catch (error) {
    if (!(error instanceof NoAnswerError)) throw error;
    complain(server, error);
  } finally {
    file?.close();
  }
}
