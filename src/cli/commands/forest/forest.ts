import type { Command } from 'commander';
import { StartError } from '../../../server/http/listener.js';
import { DEMO } from '../../../tools/coverage-files.js';
import { MAX_PORT } from '../../../tools/forest/check-options.js';
import { serveForest } from '../../../tools/forest/forest.js';
import { membersOf } from '../../../tools/forest/members.js';
import type { Faults, Span } from '../../../tools/forest/types.js';
import { readPemFiles } from '../../connection.js';
import { withProgress } from '../../progress.js';
import { untilStopped } from '../../signals.js';
import { counted, figure, labelled, percent } from '../../text.js';
import { draftConfig, writeConfig } from './config-file.js';

interface Flags extends Faults {
  readonly out: string;
  readonly port?: number;
  readonly cert?: string;
  readonly key?: string;
  readonly clientCa?: string;
}

export async function runForest(files: string[], flags: Flags, command: Command): Promise<void> {
  const { out, port, cert, key, clientCa, ...faults } = flags;
  if ((faults.errors ?? 0) + (faults.silence ?? 0) > 1)
    command.error('error: --errors and --silence add up to over 100%');
  if (clientCa && !cert) command.error('error: --client-ca needs --cert and --key');
  const tls = cert || key ? await readPemFiles({ cert, key, ca: clientCa }) : undefined;
  const draft = await draftConfig(out);
  const members = await withProgress((onProgress) => membersOf(files, { onProgress }));
  if (port && port + members.length - 1 > MAX_PORT)
    command.error(`error: it needs ${members.length} ports; lower --port`);
  const running = await serveForest(members, { ...faults, port, tls }).catch((error: unknown) => {
    throw error instanceof StartError ? new StartError(`${error.message}. Choose another --port.`) : error;
  });
  try {
    const stopped = untilStopped();
    await writeConfig(out, draft, running, cert);
    const [{ name }, ...trees] = members;
    const mappings = trees.flatMap(({ records }) => records).filter(({ kind }) => kind === 'uri').length;
    console.log(
      labelled([
        ['guide', `${name} at ${running.servers[name]}`],
        ['behind it', `${counted(trees.length, 'server')} with ${counted(mappings, 'mapping')}`],
        ['faults', faultsText(faults)],
        ['resolve', `lost-resolver serve --config ${out}`],
        ['load', `lost-resolver bench --server URL --rate 30 --truth ${files.join(' ') || DEMO}`],
      ]),
    );
    console.log('\nCtrl-C stops the forest.');
    await stopped;
  } finally {
    await running.close();
  }
}

function faultsText({ latency, errors, silence, outage, ttl, boundaries = 'true', only, seed }: Faults): string {
  const time = (ms: number): string => (ms < 1000 ? `${ms} ms` : `${figure(ms / 1000)} s`);
  const times = (span: Span): string => [span].flat().map(time).join(' to ');
  const faults = [
    latency && `latency ${times(latency)}`,
    errors && `errors ${percent(errors)}`,
    silence && `silence ${percent(silence)}`,
    outage && `outage from ${times(outage)} after the first query`,
    ttl !== undefined && `ttl ${ttl === 'no-cache' ? ttl : times(ttl)}`,
    boundaries !== 'true' && `boundaries ${boundaries}`,
  ].filter(Boolean);
  const where = only ? `at ${only.join(' and ')}: ` : '';
  return faults.length > 0 ? `${where}${faults.join(', ')}, seed ${seed}` : 'none';
}
