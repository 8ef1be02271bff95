import type { Socket } from 'node:net';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Answer } from '../../lost/messages.js';
import { AnswerReader } from '../../lost/reader.js';
import type { WireCopy } from '../../lost/transcript.js';
import { charsetOf } from '../../lost/xml/decoder.js';
import { ByteBudget, type Share } from '../../runtime/byte-budget.js';
import type { Clock } from '../../runtime/clock.js';
import { endOfTurn } from '../../runtime/event-loop-batching.js';
import { nextSlice } from '../../runtime/slices.js';
import { TransportError } from '../transport.js';
import { HttpReply } from './reply.js';

/** Parsed in one go. That takes under a millisecond, after which other queries get their turn. */
const SLICE_BYTES = 16 * 1024;
/** Answers up to this size are exempt from the budget, since the limit on queries in flight bounds them. */
const SMALL_BYTES = 4096;
/** For all answers that are being read, on top of room for the largest. Reading takes several times as much. */
const READING_BYTES = 8 * 2 ** 20;
const GZIP = /^(?:x-)?gzip$/i;

/** The answer was dropped to keep all answers being read within their `ByteBudget`. */
export class EvictedError extends TransportError {}

/** Reads answers from the bodies of replies, within `limits.responseBytes` for each and one budget for all. */
export class AnswerBodies {
  readonly #limit: number;
  readonly #clock: Clock;
  readonly #budget: ByteBudget;
  readonly #shares = new Map<HttpReply, { readonly share: Share; bytes: number }>();

  constructor(limit: number, clock: Clock) {
    this.#limit = limit;
    this.#clock = clock;
    this.#budget = new ByteBudget(limit + READING_BYTES);
  }

  /** A reply whose bytes count as they arrive, until it is given to `release`. */
  expect(socket: Socket): HttpReply {
    return new HttpReply(socket, (reply) => this.#count(reply, reply.bytes));
  }

  release(reply: HttpReply): void {
    this.#shares.get(reply)?.share.release();
    this.#shares.delete(reply);
  }

  /** `copy` gets the bytes that the reader gets. */
  async read(reply: HttpReply, server: string, copy: WireCopy | undefined): Promise<Answer> {
    const { headers } = reply;
    const charset = charsetOf(headers['content-type']?.toString());
    if (copy) copy.charset = charset;
    if (Number(headers['content-length']) > this.#limit) throw this.#tooLarge();
    // We ask for no compression, but some proxies compress all the same.
    const isGzip = GZIP.test(String(headers['content-encoding']));
    if (isGzip || !reply.ended || reply.bytes > SMALL_BYTES) {
      const content = isGzip ? pipeline(reply.body(), createGunzip(), () => {}) : reply.body();
      return this.#readInSlices(reply, content, new AnswerReader(server, charset), copy);
    }
    await endOfTurn();
    const pieces = reply.take();
    const whole = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    copy?.add(whole);
    return new AnswerReader(server, charset).end(whole);
  }

  async #readInSlices(
    reply: HttpReply,
    content: AsyncIterable<Buffer>,
    reader: AnswerReader,
    copy: WireCopy | undefined,
  ): Promise<Answer> {
    let size = 0;
    let sinceTurn = 0;
    for await (const chunk of content) {
      size += chunk.length;
      copy?.add(chunk);
      this.#count(reply, size);
      for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
        if (sinceTurn >= SLICE_BYTES) {
          await nextSlice(this.#clock);
          sinceTurn = 0;
        }
        if (reply.error) throw reply.error;
        const slice = chunk.subarray(at, at + SLICE_BYTES);
        reader.write(slice);
        sinceTurn += slice.length;
      }
    }
    return reader.end();
  }

  /** `bytes` have come, or have been made of them by gunzip. */
  #count(reply: HttpReply, bytes: number): void {
    if (bytes > this.#limit) reply.fail(this.#tooLarge());
    if (bytes <= SMALL_BYTES || reply.error) return;
    const evict = (): void => reply.fail(new EvictedError('too many large answers are being read', true));
    const held = this.#shares.get(reply) ?? { share: this.#budget.open(evict), bytes };
    this.#shares.set(reply, held);
    held.bytes = Math.max(held.bytes, bytes);
    held.share.hold(held.bytes);
  }

  #tooLarge(): TransportError {
    return new TransportError(`its answer is over ${this.#limit} bytes`, true);
  }
}
