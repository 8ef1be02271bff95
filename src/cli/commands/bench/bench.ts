import type { Command } from 'commander';
import { NoAnswerError } from '../../../client/client.js';
import { benchServer, NoCallersError } from '../../../tools/bench/bench.js';
import type { BenchOptions, BenchQuery } from '../../../tools/bench/types.js';
import { type ConnectionFlags, complain, readPemFiles } from '../../connection.js';
import { OutputFile } from '../../output-file.js';
import { withProgress } from '../../progress.js';
import { stopSignal } from '../../signals.js';
import { jsonText } from '../../text.js';
import { reportText } from './output.js';
import { HEADER_ROW, rowOfQuery } from './rows.js';

interface Flags extends ConnectionFlags, BenchOptions {
  readonly out?: string;
  readonly json?: boolean;
}

export async function runBench(flags: Flags, command: Command): Promise<void> {
  const { server, ca, cert, key, out, json, ...options } = flags;
  const tls = await readPemFiles({ ca, cert, key });
  const inputs = [options.replay, options.region, ...(options.truth ?? []), ca, cert, key];
  const rows = out ? new OutputFile(out, inputs, HEADER_ROW) : undefined;
  const onQuery = rows && ((query: BenchQuery) => rows.write(rowOfQuery(query)));
  try {
    const signal = stopSignal();
    const report = await withProgress((onProgress) =>
      benchServer(server, { ...options, tls, signal, onQuery, onProgress }),
    );
    console.log(json ? jsonText(report) : reportText(report));
    if (!report.ok) process.exitCode = 1;
  } catch (error) {
    if (error instanceof NoCallersError) {
      command.error('error: say where callers are, with --bbox, --region, --replay, or a --truth that has areas');
    }
    if (!(error instanceof NoAnswerError)) throw error;
    complain(server, error);
  } finally {
    rows?.close();
  }
}
