/** `query --batch`: a findService for each row of a sheet, and the rows again as CSV with their answers. */
import { setTimeout as sleep } from 'node:timers/promises';
import { NoAnswerError } from '../../../client/client.js';
import { inFile } from '../../../config/problems.js';
import type { SheetRow } from '../../../coverage/files/sheets/sheet.js';
import { InputError } from '../../../input/problems.js';
import type { Answer, Query } from '../../../lost/messages.js';
import { CallerSheet } from '../../../prefill/files/caller-sheet.js';
import { type ConnectionFlags, complain, connect } from '../../connection.js';
import { csvLine } from '../../csv.js';
import { printPieces } from '../../output.js';
import { withProgress } from '../../progress.js';
import { counted, figure, printable } from '../../text.js';
import { type RowResult, resultColumns, resultOfAnswer, withoutClashes } from './batch-columns.js';
import { findServiceOf, type QuestionFlags } from './question.js';
import { resolverOf } from './resolver.js';

export interface BatchFlags extends QuestionFlags, Partial<ConnectionFlags> {
  readonly config?: string;
  readonly rate?: number;
}

interface Answerer {
  ask(query: Query): Promise<{ readonly answer: Answer }>;
  close(): Promise<void>;
  /** Whether a query may reach a server. */
  readonly isRemote: boolean;
}

/** Queries in a second. The server may be routing emergency calls meanwhile. */
const DEFAULT_RATE = 20;
/** Rows that are asked but not yet printed. It keeps up the rate at a server that is far away. */
const MAX_IN_FLIGHT = 32;
/** A timer fires about this late. The next query makes up for that much, and no more. */
const TIMER_SLACK_MS = 2;

export async function runBatch(file: string, flags: BatchFlags): Promise<void> {
  const sheet = await inFile(file, CallerSheet.read);
  const answerer = await answererOf(flags);
  const rate = flags.rate ?? (answerer.isRemote ? DEFAULT_RATE : Infinity);
  const columns = resultColumns(Boolean(flags.validate));
  const outcomes = new Map<string, number>();
  let failure: NoAnswerError | undefined;

  async function answer(row: SheetRow): Promise<RowResult> {
    try {
      // Only an address can be validated.
      const { location, service = flags.service } = sheet.callerIn(row, flags.validate ? 'address' : 'coordinates');
      const reply = await answerer.ask(findServiceOf(location, { ...flags, service }));
      return { ...resultOfAnswer(reply.answer), askedBy: location.kind.toLowerCase() };
    } catch (error) {
      if (error instanceof InputError) return { outcome: 'badRow', message: `row ${row.number}: ${error.message}` };
      if (!(error instanceof NoAnswerError)) throw error;
      failure = error;
      return { outcome: 'noAnswer', message: error.message };
    }
  }

  async function* lines(reached: (part: number) => void): AsyncGenerator<string> {
    yield csvLine([...withoutClashes(sheet.names, columns), ...columns]);
    let done = 0;
    for await (const result of paced(sheet.rows, rate, answer)) {
      outcomes.set(result.outcome, (outcomes.get(result.outcome) ?? 0) + 1);
      const line = csvLine([...cellsOf(sheet.rows[done], sheet), ...columns.map((name) => result[name] ?? '')]);
      if (process.stdout.isTTY) yield printable(line);
      else {
        reached(done / sheet.rows.length);
        yield line;
      }
      done++;
    }
  }

  await withProgress((onProgress) =>
    printPieces(lines((part) => onProgress({ doing: `Asking for ${file}`, part }))),
  ).finally(answerer.close);
  const total = [...outcomes.values()].reduce((sum, count) => sum + count, 0);
  console.error(
    `${counted(total, 'row')}: ${[...outcomes].map(([name, count]) => `${figure(count)} ${name}`).join(', ')}`,
  );
  if (failure && flags.server) complain(flags.server, failure);
  if ([...outcomes.keys()].some((outcome) => outcome !== 'ok' && outcome !== 'redirect')) process.exitCode = 1;
}

async function answererOf({ server, config, ...flags }: BatchFlags): Promise<Answerer> {
  if (server) return { ...(await connect({ ...flags, server })), isRemote: true };
  const { resolve, close, settings } = await resolverOf(`${config}`);
  const hasTrees = settings.coverage.records.some(({ kind }) => kind === 'server');
  return { ask: resolve, close, isRemote: hasTrees && settings.config.recursion && flags.recursive };
}

/** Starts at most `rate` in a second, with no burst after a pause, and gives the results in the items' order. */
async function* paced<Item, Result>(
  items: readonly Item[],
  rate: number,
  start: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const inFlight: Promise<Result>[] = [];
  const interval = 1000 / rate;
  let due = performance.now();
  for (const item of items) {
    // An answer that is there by the time of the next start is printed first.
    while (inFlight.length > 0 && (inFlight.length === MAX_IN_FLIGHT || (await settlesBy(due, inFlight[0])))) {
      yield await inFlight.splice(0, 1)[0];
    }
    if (due > performance.now()) await sleep(due - performance.now());
    due = Math.max(due, performance.now() - TIMER_SLACK_MS) + interval;
    inFlight.push(start(item));
  }
  yield* inFlight;
}

async function settlesBy(time: number, promise: Promise<unknown>): Promise<boolean> {
  const left = time - performance.now();
  return left > 0 && Promise.race([promise.then(() => true), sleep(left, false)]);
}

/** One for each of the sheet's columns. Cells past the last column stay in it. */
function cellsOf({ cells }: SheetRow, { names }: CallerSheet): string[] {
  const last = names.length - 1;
  return names.map((_, i) => (i < last ? (cells[i] ?? '') : cells.slice(last).join().replace(/,+$/, '')));
}
