import type { ServerResponse } from 'node:http';
import { withReferences } from '../../cache/answer-summary.js';
import type { Region } from '../../location/region/region.js';
import { errorAnswer } from '../../lost/errors.js';
import type { Answer } from '../../lost/messages.js';
import { MEDIA_TYPE } from '../../lost/namespaces.js';
import { write } from '../../lost/writer.js';
import { ByteBudget } from '../../runtime/byte-budget.js';
import { LargeAnswers } from './large-answers.js';

/** The kernel takes an answer of this size at once, however slowly the client reads. */
const SMALL_BYTES = 16 * 1024;
const SMALL_POINTS = 500;
/** An address takes as long to write, and as much room, as this many points. */
const POINTS_PER_ADDRESS = 10;
/** While this much waits for clients, large boundaries are left out. At four times as much, connections are cut. */
const UNSENT_BYTES = 16 * 2 ** 20;
const STALLED_MS = 10_000;

export function hasLargeBoundaries(answer: Answer): boolean {
  if (answer.type !== 'findServiceResponse') return 'boundary' in answer && sizeOf(answer.boundary) > SMALL_POINTS;
  let points = 0;
  for (const { boundary } of answer.mappings) points += sizeOf(boundary);
  return points > SMALL_POINTS;
}

function sizeOf(boundary: Region | undefined): number {
  return boundary ? boundary.points + POINTS_PER_ADDRESS * boundary.addresses.length : 0;
}

/** What went to the client. */
export type SentXml = string | readonly Uint8Array[];

export interface WrittenAnswer {
  readonly xml: string;
  readonly bytes: number;
  readonly large: boolean;
  /** The value of `Cache-Status`. */
  readonly status: string;
}

/** Sends answers straight to the socket, since a Response object would cost more than the lookup did. */
export class ResponseWriter {
  readonly #unsent = new ByteBudget(4 * UNSENT_BYTES);
  readonly #large = new LargeAnswers();
  readonly #name: string;
  readonly #onShed: () => void;

  constructor(name: string, onShed: () => void) {
    this.#name = name;
    this.#onShed = onShed;
  }

  prepare(answer: Answer, status: string): WrittenAnswer {
    const xml = write(answer);
    const bytes = Buffer.byteLength(xml);
    return { xml, bytes, large: bytes > SMALL_BYTES, status };
  }

  /** With `last`, the client is told to take its next query to a new connection. */
  send(outgoing: ServerResponse, { xml, bytes, large, status }: WrittenAnswer, last: boolean): SentXml {
    writeHead(outgoing, bytes, status, last);
    // `end(xml)` would add an empty piece, and Node takes a slower way to a plain socket with two pieces than with one.
    outgoing.cork();
    // Where all is ASCII, as it mostly is, the bytes need only be copied.
    outgoing.write(xml, bytes === xml.length ? 'latin1' : 'utf8');
    outgoing.uncork();
    outgoing.end();
    if (large) this.#watch(outgoing, bytes);
    return xml;
  }

  /** Takes the place of `prepare` and `send` for an answer that `hasLargeBoundaries`. */
  async sendInSlices(outgoing: ServerResponse, answer: Answer, status: string, last: boolean): Promise<SentXml> {
    const hasRoom = this.#unsent.used + this.#large.writingBytes < UNSENT_BYTES;
    const buffers = hasRoom && (await this.#large.write(answer));
    // Other answers may have taken the room meanwhile.
    if (!buffers || this.#unsent.used >= UNSENT_BYTES) {
      return this.send(outgoing, this.prepare(this.#withoutBoundaries(answer), status), last);
    }
    const bytes = buffers.reduce((sum, { length }) => sum + length, 0);
    writeHead(outgoing, bytes, status, last);
    outgoing.cork();
    for (const buffer of buffers) outgoing.write(buffer);
    outgoing.end();
    this.#watch(outgoing, bytes);
    return buffers;
  }

  /** The route still gets through, since a boundary is optional (RFC 5222 §5.5). */
  #withoutBoundaries(answer: Answer): Answer {
    return answer.type === 'getServiceBoundaryResponse' || answer.type === 'getServiceListBoundaryResponse'
      ? errorAnswer(this.#name, 'internalError', 'too many large boundaries are being sent; try again')
      : withReferences(answer, () => undefined);
  }

  /** Counts a large answer as unsent until it has left, and closes the connection of a client that stalls. */
  #watch(outgoing: ServerResponse, bytes: number): void {
    const { socket } = outgoing.req;
    if (socket.destroyed) return;
    const shed = (): void => {
      socket.destroy();
      this.#onShed();
    };
    const share = this.#unsent.open(shed);
    // An answer that waits behind another on its connection gets no `close` of its own.
    const release = (): void => {
      share.release();
      socket.off('close', release);
    };
    socket.once('close', release);
    outgoing.once('close', release).setTimeout(STALLED_MS, shed);
    share.hold(bytes);
  }
}

function writeHead(outgoing: ServerResponse, bytes: number, status: string, last: boolean): void {
  if (last) outgoing.shouldKeepAlive = false;
  outgoing.writeHead(200, [
    'Content-Type',
    MEDIA_TYPE,
    'Content-Length',
    String(bytes),
    'Cache-Control',
    'no-cache',
    'Cache-Status',
    status,
  ]);
}
