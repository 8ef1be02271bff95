import type { IncomingMessage } from 'node:http';
import { LostError } from '../../lost/errors.js';
import type { Query } from '../../lost/messages.js';
import { QueryReader } from '../../lost/reader.js';
import type { WireCopy } from '../../lost/transcript.js';
import { charsetOf } from '../../lost/xml/decoder.js';
import type { ByteBudget, Share } from '../../runtime/byte-budget.js';
import { systemClock } from '../../runtime/clock.js';
import { inSlices, nextSlice } from '../../runtime/slices.js';
import type { Steps } from '../../runtime/steps.js';

/** How receiving a body ended. `crowded-out`: the memory budget for large requests had no room for it. */
export type Arrival = 'whole' | 'too-large' | 'crowded-out' | 'broken-off';
export type Body = { readonly query: Query } | { readonly error: unknown };

/**
 * Nearly every real query is smaller. Such bodies are exempt from the budget, since the limit on connections bounds
 * them. Larger ones are read in steps of this size.
 */
const SMALL_BYTES = 4096;
const COMPRESSED = /\b(?:gzip|deflate|compress|br|zstd)\b/i;

/**
 * Feeds a request to the reader as it arrives. What comes after an error or past a limit is read and thrown
 * away, since a client that is still sending would otherwise get a reset in the place of our reply.
 */
export class RequestBody {
  readonly #request: IncomingMessage;
  readonly #limit: number;
  readonly #budget: ByteBudget;
  #copy: WireCopy | undefined;
  readonly #charset: string | undefined;
  #reader: QueryReader | undefined;
  #failure: { readonly error: unknown } | undefined;
  /** A small body that was there at once. It is read in `finish`, together with the other requests of its turn. */
  #whole: Buffer | undefined;
  #resolve: ((arrival: Arrival) => void) | undefined;
  #share: Share | undefined;
  #bytes = 0;
  /** The reading of the last chunk of a large body. */
  #reading: Promise<void> | undefined;

  /** `copy` gets the body's bytes, even those after an error. */
  constructor(request: IncomingMessage, limit: number, budget: ByteBudget, copy?: WireCopy) {
    const { headers } = request;
    this.#request = request;
    this.#limit = limit;
    this.#budget = budget;
    this.#copy = copy;
    this.#charset = charsetOf(headers['content-type']);
    if (copy) copy.charset = this.#charset;
    const coding = headers['content-encoding'];
    if (coding !== undefined && COMPRESSED.test(coding)) {
      this.#failure = {
        error: new LostError('badRequest', 'the body is compressed; send it with no Content-Encoding'),
      };
    }
  }

  /** Takes a small body that has arrived whole, as nearly all have by the end of their turn. If not, call `receive`. */
  takeIfWhole(): boolean {
    const request = this.#request;
    if (!request.complete || request.readableLength > Math.min(SMALL_BYTES, this.#limit)) return false;
    this.#whole = request.read(request.readableLength) ?? undefined;
    if (this.#whole) this.#copy?.add(this.#whole);
    return true;
  }

  receive(): Promise<Arrival> {
    const request = this.#request;
    const arrival = new Promise<Arrival>((resolve) => {
      this.#resolve = resolve;
    });
    if (request.destroyed) this.#settle('broken-off');
    if (Number(request.headers['content-length']) > this.#limit) this.#settle('too-large');
    request.on('data', (chunk: Buffer) => this.#take(chunk));
    request.on('end', () => this.#end());
    request.on('error', () => this.#settle('broken-off'));
    return arrival;
  }

  /** The query, or why it cannot be read. Only for a body that has arrived whole. */
  finish(): Body {
    try {
      return this.#failure ?? { query: (this.#reader ?? new QueryReader(this.#charset)).end(this.#whole) };
    } catch (error) {
      return { error };
    }
  }

  /**
   * Returns the body's bytes to the budget and drops its buffers, which an idle connection's last request would keep
   * alive.
   */
  release(): void {
    this.#share?.release();
    this.#reader = this.#copy = this.#failure = this.#whole = undefined;
  }

  #take(chunk: Buffer): void {
    this.#bytes += chunk.length;
    if (this.#bytes > this.#limit) this.#settle('too-large');
    if (this.#resolve && (!this.#failure || this.#copy) && this.#bytes > SMALL_BYTES) {
      this.#share ??= this.#budget.open(() => this.#settle('crowded-out'));
      this.#share.hold(this.#bytes);
    }
    if (this.#resolve) this.#copy?.add(chunk);
    if (this.#bytes > SMALL_BYTES) this.#reading = this.#readInSlices(chunk);
    else if (this.#resolve && !this.#failure) this.#feed(chunk);
  }

  /** The socket is paused meanwhile. Node would otherwise hand over megabytes in one turn of the event loop. */
  async #readInSlices(chunk: Buffer): Promise<void> {
    this.#request.pause();
    await nextSlice(systemClock);
    await inSlices(systemClock, this.#feedInSteps(chunk));
    this.#request.resume();
  }

  *#feedInSteps(chunk: Buffer): Steps {
    for (let at = 0; at < chunk.length && this.#resolve && !this.#failure; at += SMALL_BYTES) {
      this.#feed(chunk.subarray(at, at + SMALL_BYTES));
      yield;
    }
  }

  #end(): void {
    if (this.#reading) this.#reading.then(() => this.#settle('whole'));
    else this.#settle('whole');
  }

  #feed(chunk: Buffer): void {
    try {
      this.#reader ??= new QueryReader(this.#charset);
      this.#reader.write(chunk);
    } catch (error) {
      this.#reader = undefined;
      this.#failure = { error };
    }
  }

  #settle(arrival: Arrival): void {
    if (arrival === 'whole') this.#share?.pin();
    this.#resolve?.(arrival);
    this.#resolve = undefined;
  }
}
