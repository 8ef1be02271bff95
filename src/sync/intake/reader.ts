/** The main thread's side of reading: hands messages to a worker, and makes entries of what comes back. */
import { Region } from '../../location/region/region.js';
import type { Clock } from '../../runtime/clock.js';
import { inSlices, nextSlice } from '../../runtime/slices.js';
import { runJob } from '../../runtime/worker.js';
import { type LedgerEntry, type Version, versionLabel } from '../store/entry.js';
import type { Envelope } from '../wire/envelope.js';
import { recordOf } from '../wire/mapping.js';
import read, { type Part, type ReadJobInput } from './read-job.js';
import { type Objection, RejectedMessage } from './refusal.js';
import type { AcceptanceRules, Validated } from './validate.js';

/** The largest message as text of two bytes a character, twice over, and what is made of it. */
const HEAP_MEGABYTES = 2048;
/** So small a message is read in a millisecond or two, and starting a thread takes 50 ms. */
const MAX_INLINE_BYTES = 8192;
/** What is handed to a thread is copied in one piece, which for this much takes a few milliseconds. */
const MAX_JOB_CHARACTERS = 8 * 2 ** 20;

export interface Rejected extends Version {
  readonly objection: Objection;
}

export interface SyncMessage extends Partial<Pick<Envelope, 'type' | 'error'>> {
  readonly fingerprints: Version[];
  readonly accepted: LedgerEntry[];
  readonly rejected: Rejected[];
}

export interface ReadContext {
  /** The name of the sender. */
  readonly peer: string;
  readonly rules: AcceptanceRules;
  readonly clock: Clock;
  readonly signal: AbortSignal;
}

/** Throws a RejectedMessage if the message as a whole cannot be read. */
export async function readMessage(message: readonly Uint8Array[], reading: ReadContext): Promise<SyncMessage> {
  const { rules, signal } = reading;
  const job = { input: { message }, rules };
  const isSmall = message.reduce((sum, { length }) => sum + length, 0) <= MAX_INLINE_BYTES;
  // A signature or a region limit makes even a small message slow.
  const isQuick = isSmall && !rules.signers?.size && !rules.mandate?.region;
  try {
    return await gather(isQuick ? read(job) : inThread(job, signal), reading);
  } catch (error) {
    if (signal.aborted) throw new RejectedMessage('timeout', 'the message could not be read within sync.timeout');
    if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    throw new RejectedMessage('too-large', 'the message takes too much memory to read');
  }
}

/** Reads and validates mappings that we already hold. */
export function readMappings(mappings: readonly string[], reading: ReadContext): Promise<SyncMessage> {
  async function* parts(): AsyncGenerator<Part> {
    for (const some of inJobBatches(mappings))
      yield* inThread({ input: { mappings: some }, rules: reading.rules }, reading.signal);
  }
  return gather(parts(), reading);
}

/** Splits texts into lists that can each be handed to a thread without holding up queries. */
export function* inJobBatches(texts: readonly string[]): Generator<string[]> {
  const job: string[] = [];
  let characters = 0;
  for (const text of texts) {
    job.push(text);
    characters += text.length;
    if (characters < MAX_JOB_CHARACTERS) continue;
    characters = 0;
    yield job.splice(0);
  }
  if (job.length > 0) yield job;
}

function inThread(job: ReadJobInput, signal: AbortSignal): AsyncIterable<Part> {
  return runJob<ReadJobInput, Part>('sync/intake/read-job.js', job, { signal, heapMegabytes: HEAP_MEGABYTES });
}

async function gather(parts: AsyncIterable<Part>, { peer, clock }: ReadContext): Promise<SyncMessage> {
  const message: SyncMessage = { fingerprints: [], accepted: [], rejected: [] };
  for await (const part of parts) {
    if ('unreadable' in part) throw new RejectedMessage('invalid', part.unreadable);
    if ('head' in part) Object.assign(message, part.head);
    else if ('fingerprints' in part) message.fingerprints.push(...part.fingerprints);
    else await inSlices(clock, unpack(part.validated, message, peer, clock.now()));
    // Node hands over messages that are waiting without a turn of the event loop between them.
    await nextSlice(clock);
  }
  return message;
}

function* unpack(
  batch: readonly Validated[],
  message: SyncMessage,
  peer: string,
  entered: number,
): Generator<undefined> {
  for (const { content, objection, xml, digest, ...version } of batch) {
    const entry = { ...version, xml, digest, peer, entered };
    if (objection) message.rejected.push({ ...version, objection });
    else if (!content) message.accepted.push({ ...entry, kind: 'deletion' });
    else {
      const region = new Region(content.parts);
      // A region caches these. Computing them here, in slices, spares the table from doing so for all records at once.
      for (const measure of ['boxes', 'area', 'key'] as const) {
        void region[measure];
        yield;
      }
      const record = { ...recordOf(version, content, `peer ${peer}: ${versionLabel(version)}`), region };
      message.accepted.push({ ...entry, kind: 'record', record, rank: content.rank, area: region.area });
    }
  }
}
