import { unescape as percentDecode } from 'node:querystring';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Dispatcher } from 'undici';
import { callIdsOf } from '../../lost/call-ids.js';
import { LostError } from '../../lost/errors.js';
import type { Answer } from '../../lost/messages.js';
import { AnswerReader } from '../../lost/reader.js';
import { type OnTranscript, peerOf, sentMessage, WireCopy, type WireMessage } from '../../lost/transcript.js';
import { write } from '../../lost/writer.js';
import { charsetOf } from '../../lost/xml/decoder.js';
import { ByteBudget } from '../../runtime/byte-budget.js';
import { type Clock, within } from '../../runtime/clock.js';
import { nextSlice } from '../../runtime/slices.js';
import { TransportError, type TransportRequest } from '../transport.js';
import type { Connection, ConnectionPool } from './pool.js';

/** A moved server needs one or two; more is a loop. */
const MAX_REDIRECTS = 5;
/** The statuses after which the POST can be repeated. 303 asks for a GET, which LoST does not have. */
const REDIRECTS = [301, 302, 307, 308];
/** Too Many Requests and Service Unavailable. */
const BUSY = [429, 503];
const CLOSED_CODES = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'];
/** Parsed in one go. That takes under a millisecond, after which other queries get their turn. */
const SLICE_BYTES = 16 * 1024;
/** The body of an HTTP error is read only to keep the connection, which is not worth a longer wait. */
const DRAIN_MS = 20;

/** For all answers that are being read, on top of room for the largest. Reading takes several times as much. */
const READING_BYTES = 8 * 2 ** 20;

const HEADERS = {
  'content-type': 'application/lost+xml;charset=utf-8',
  accept: 'application/lost+xml, */*;q=0.1',
  'accept-encoding': 'identity',
  // RFC 5222 §14: HTTP caches know nothing of a mapping's life.
  'cache-control': 'no-cache',
  'user-agent': 'lost-resolver',
};

interface Post {
  readonly url: URL;
  readonly server: string;
  readonly discovered: boolean;
  readonly body: Buffer;
  readonly signal: AbortSignal;
  readonly recording: Recording | undefined;
}

/** The parts of a transcript, gathered while the query is under way. */
interface Recording {
  readonly query: WireMessage;
  readonly answer: WireCopy;
  peer?: string;
}

type Response = Dispatcher.ResponseData;

/** The answer was dropped to keep all answers being read within their `ByteBudget`. */
class EvictedError extends TransportError {}

/** LoST over HTTP (RFC 5222 §14). */
export class HttpClient {
  readonly #connections: ConnectionPool;
  readonly #responseBytes: number;
  readonly #clock: Clock;
  readonly #reading: ByteBudget;
  readonly #onTranscript: OnTranscript | undefined;

  constructor(connections: ConnectionPool, responseBytes: number, clock: Clock, onTranscript?: OnTranscript) {
    this.#onTranscript = onTranscript;
    this.#connections = connections;
    this.#responseBytes = responseBytes;
    this.#clock = clock;
    this.#reading = new ByteBudget(responseBytes + READING_BYTES);
  }

  async send({ url, server, discovered, query, signal }: TransportRequest): Promise<Answer> {
    const xml = write(query);
    const recording: Recording | undefined = this.#onTranscript && {
      query: sentMessage(this.#clock.now(), xml),
      answer: new WireCopy(),
    };
    let post: Post = { url: new URL(url), server, discovered, body: Buffer.from(xml), signal, recording };
    let answer: Answer | undefined;
    let replied = false;
    try {
      for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        const { connection, response } = await this.#post(post);
        replied = true;
        // RFC 5222 §14: any 2xx may carry the message.
        if (response.statusCode >= 200 && response.statusCode < 300) {
          answer = await this.#read(connection, response, server, post);
          return answer;
        }
        await this.#drain(connection, response);
        post = { ...post, url: redirectTarget(post.url, response), discovered: true };
      }
      throw new TransportError(`more than ${MAX_REDIRECTS} HTTP redirects`, true);
    } catch (error) {
      // In a burst of misses for large boundaries, the route matters more than the boundary: ask again by reference.
      if (error instanceof EvictedError && query.type === 'findService' && query.serviceBoundary === 'value') {
        return this.send({ url, server, discovered, signal, query: { ...query, serviceBoundary: 'reference' } });
      }
      if (signal.aborted) throw new TransportError('the query was given up', replied);
      throw new TransportError(causeOf(error), replied, error instanceof TransportError ? error.reason : undefined);
    } finally {
      if (recording) {
        const received = recording.answer.toMessage(this.#clock.now(), !answer);
        const { peer, query: sent } = recording;
        this.#onTranscript?.({ role: 'client', peer, ...callIdsOf(query), query: sent, answer: received });
      }
    }
  }

  async #post(post: Post): Promise<{ connection: Connection; response: Response }> {
    const { url, server, discovered, signal } = post;
    signal.throwIfAborted();
    const idle = this.#connections.takeIdle(url, discovered, server);
    // The server may have closed a kept connection just now. A LoST query changes nothing, so it can be sent again.
    const response = idle && (await this.#request(idle, post).catch(() => undefined));
    if (idle && response) return { connection: idle, response };
    signal.throwIfAborted();
    const connection = await this.#connections.open(url, discovered, signal, server);
    return { connection, response: await this.#request(connection, post) };
  }

  async #request({ client, socket }: Connection, { url, body, signal, recording }: Post): Promise<Response> {
    if (recording) recording.peer = peerOf(socket);
    try {
      const response = await client.request({
        method: 'POST',
        path: url.pathname + url.search,
        headers: headersFor(url),
        body,
        signal,
        // undici loses a whole answer if the server hangs up during backpressure, so only an oversized answer meets
        // any.
        highWaterMark: this.#responseBytes + 1,
      });
      // A body that is dropped unread reports it as an error, which must not end the process.
      response.body.on('error', () => {});
      return response;
    } catch (error) {
      socket.destroy();
      throw CLOSED_CODES.includes(codeOf(error)) ? new TransportError(causeOf(error), false, 'dropped') : error;
    }
  }

  async #read(
    connection: Connection,
    response: Response,
    server: string,
    { signal, recording }: Post,
  ): Promise<Answer> {
    const charset = charsetOf(response.headers['content-type']?.toString());
    const reader = new AnswerReader(server, charset);
    if (recording) recording.answer.charset = charset;
    let size = 0;
    let sinceTurn = 0;
    const share = this.#reading.open(() =>
      response.body.destroy(new EvictedError('too many large answers are being read', true)),
    );
    // Bytes count as they arrive, also while this answer waits for its slice.
    const count = (): void => share.hold(size + response.body.readableLength);
    connection.socket.on('readable', count);
    try {
      this.#checkSize(Number(response.headers['content-length']));
      for await (const chunk of contentOf(response) as AsyncIterable<Buffer>) {
        size += chunk.length;
        recording?.answer.add(chunk);
        this.#checkSize(size);
        for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
          if (sinceTurn >= SLICE_BYTES) {
            await nextSlice(this.#clock);
            signal.throwIfAborted();
            sinceTurn = 0;
          }
          count();
          if (response.body.errored) throw response.body.errored;
          const slice = chunk.subarray(at, at + SLICE_BYTES);
          reader.write(slice);
          sinceTurn += slice.length;
        }
      }
    } catch (error) {
      connection.socket.destroy();
      throw error;
    } finally {
      connection.socket.off('readable', count);
      share.release();
    }
    this.#release(connection, response);
    return reader.end();
  }

  #checkSize(bytes: number): void {
    if (bytes > this.#responseBytes) throw new TransportError(`its answer is over ${this.#responseBytes} bytes`, true);
  }

  async #drain(connection: Connection, response: Response): Promise<void> {
    await within(this.#clock, DRAIN_MS, response.body.dump()).catch(() => {});
    this.#release(connection, response);
  }

  #release(connection: Connection, { body }: Response): void {
    if (body.readableEnded) this.#connections.keep(connection);
    else connection.socket.destroy();
  }
}

/** We ask for no compression, but some proxies compress all the same. An error on the way shows in the result. */
function contentOf({ headers, body }: Response): Readable {
  const isGzip = /^(?:x-)?gzip$/i.test(String(headers['content-encoding']));
  return isGzip ? pipeline(body, createGunzip(), () => {}) : body;
}

function headersFor({ username, password }: URL): Record<string, string> {
  if (!username && !password) return HEADERS;
  const credentials = Buffer.from(percentDecode(`${username}:${password}`)).toString('base64');
  return { ...HEADERS, authorization: `Basic ${credentials}` };
}

function redirectTarget(from: URL, { statusCode, headers: { location } }: Response): URL {
  if (!REDIRECTS.includes(statusCode)) {
    throw new TransportError(`HTTP status ${statusCode}`, true, BUSY.includes(statusCode) ? 'busy' : undefined);
  }
  const target =
    typeof location === 'string' && URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (target?.protocol !== 'https:' && target?.protocol !== 'http:') {
    throw new TransportError(`HTTP status ${statusCode} without a usable Location`, true);
  }
  if (from.protocol === 'https:' && target.protocol === 'http:') {
    throw new TransportError('an HTTP redirect from HTTPS to plain HTTP', true);
  }
  return target;
}

/** Node's own texts name addresses, which clients must not see, so only their codes are reported. */
export function causeOf(error: unknown): string {
  if (error instanceof TransportError) return error.message;
  if (error instanceof LostError) return `its answer cannot be used: ${error.message}`;
  const code = codeOf(error);
  if (code.startsWith('Z_')) return 'its answer cannot be used: the gzip is damaged';
  if (code === 'ECONNREFUSED') return 'the connection was refused';
  if (CLOSED_CODES.includes(code)) return 'the connection was closed';
  return /CERT|SSL|TLS|SIGNATURE/.test(code) ? `TLS failed (${code})` : `the connection failed (${code})`;
}

function codeOf(error: unknown): string {
  return error instanceof Error ? String((error as NodeJS.ErrnoException).code ?? error.name) : 'unknown error';
}
