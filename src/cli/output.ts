/** Long output, written piece by piece. Both functions throw a ConfigError if it cannot be written. */
import { pipeline } from 'node:stream/promises';
import { ConfigError } from '../config/problems.js';
import type { CoverageRecord } from '../coverage/records/record.js';
import { OutputFile } from './output-file.js';

/** Ends early, and quietly, if a reader such as `head` has had enough. */
export async function printPieces(pieces: Iterable<string> | AsyncIterable<string>): Promise<void> {
  await pipeline(pieces, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    throw error.syscall === 'write' ? new ConfigError([`cannot write the output: ${error.message}`]) : error;
  });
}

/** What a command has read. A slip of the hand must not replace a delivery with the report on it. */
export interface Inputs {
  readonly files: readonly (string | undefined)[];
  readonly records: readonly CoverageRecord[];
}

export async function writePieces(file: string, pieces: Iterable<string>, { files, records }: Inputs): Promise<void> {
  // An origin starts with the path of its file.
  const coverageFiles = new Set(records.map(({ origin }) => origin.split(': ')[0]));
  const output = new OutputFile(file, [...files, ...coverageFiles]);
  for (const piece of pieces) output.write(piece);
  output.close();
}
