import { unescape as percentDecode } from 'node:querystring';
import { LRUCache } from 'lru-cache';
import { callIdsOf } from '../../lost/call-ids.js';
import { LostError } from '../../lost/errors.js';
import type { Answer } from '../../lost/messages.js';
import { type OnTranscript, peerOf, sentMessage, WireCopy, type WireMessage } from '../../lost/transcript.js';
import { write } from '../../lost/writer.js';
import { type Clock, within } from '../../runtime/clock.js';
import { type NetworkRequest, TransportError } from '../transport.js';
import { AnswerBodies, EvictedError } from './answer-body.js';
import type { Connection, ConnectionPool } from './pool.js';
import type { HttpReply } from './reply.js';

/** A moved server needs one or two; more is a loop. */
const MAX_REDIRECTS = 5;
/** The statuses after which the POST can be repeated. 303 asks for a GET, which LoST does not have. */
const REDIRECTS = [301, 302, 307, 308];
/** Too Many Requests and Service Unavailable. */
const BUSY = [429, 503];
const CLOSED_CODES = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'];
/** The body of an HTTP error is read only to keep the connection, which is not worth a longer wait. */
const DRAIN_MS = 20;
const MAX_PARSED_URLS = 256;
const UNWANTED = 'the rest of the reply is not wanted';
const GIVEN_UP = 'the query was given up';

const HEADERS = {
  'content-type': 'application/lost+xml;charset=utf-8',
  accept: 'application/lost+xml, */*;q=0.1',
  'accept-encoding': 'identity',
  // RFC 5222 §14: HTTP caches know nothing of a mapping's life.
  'cache-control': 'no-cache',
  'user-agent': 'lost-resolver',
};

/** One query on its way through HTTP's redirects. */
interface Post {
  readonly request: NetworkRequest;
  readonly xml: string;
  readonly recording: Recording | undefined;
  url: URL;
  discovered: boolean;
  /** Some HTTP reply has come. */
  replied: boolean;
}

/** The parts of a transcript, gathered while the query is under way. */
interface Recording {
  readonly query: WireMessage;
  readonly answer: WireCopy;
  peer?: string;
}

/** LoST over HTTP (RFC 5222 §14). */
export class HttpClient {
  readonly #connections: ConnectionPool;
  readonly #clock: Clock;
  readonly #bodies: AnswerBodies;
  readonly #onTranscript: OnTranscript | undefined;
  readonly #urls = new LRUCache<string, URL>({ max: MAX_PARSED_URLS, memoMethod: (text) => new URL(text) });

  constructor(connections: ConnectionPool, responseBytes: number, clock: Clock, onTranscript?: OnTranscript) {
    this.#onTranscript = onTranscript;
    this.#connections = connections;
    this.#clock = clock;
    this.#bodies = new AnswerBodies(responseBytes, clock);
  }

  async send(request: NetworkRequest): Promise<Answer> {
    const { url, discovered, query, cancellation } = request;
    const xml = write(query);
    const recording: Recording | undefined = this.#onTranscript && {
      query: sentMessage(this.#clock.now(), xml),
      answer: new WireCopy(),
    };
    const post: Post = { request, xml, recording, url: this.#urls.memo(url), discovered, replied: false };
    let answer: Answer | undefined;
    try {
      for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        const result = await this.#post(post);
        if (!(result instanceof URL)) {
          answer = result;
          return answer;
        }
        post.url = result;
        post.discovered = true;
      }
      throw new TransportError(`more than ${MAX_REDIRECTS} HTTP redirects`, true);
    } catch (error) {
      // In a burst of misses for large boundaries, the route matters more than the boundary: ask again by reference.
      if (error instanceof EvictedError && query.type === 'findService' && query.serviceBoundary === 'value') {
        return this.send({ ...request, query: { ...query, serviceBoundary: 'reference' } });
      }
      if (cancellation.cancelled) throw new TransportError(GIVEN_UP, post.replied);
      const reason = error instanceof TransportError ? error.reason : undefined;
      throw new TransportError(causeOf(error), post.replied, reason);
    } finally {
      if (recording) {
        const received = recording.answer.toMessage(this.#clock.now(), !answer);
        const { peer, query: sent } = recording;
        this.#onTranscript?.({ role: 'client', peer, ...callIdsOf(query), query: sent, answer: received });
      }
    }
  }

  /** Gives the answer, or the URL of a redirect. */
  #post(post: Post): Promise<Answer | URL> {
    const { url, discovered, request } = post;
    const { server, cancellation } = request;
    const onNewConnection = async (): Promise<Answer | URL> => {
      cancellation.signal.throwIfAborted();
      const connection = await this.#connections.open(url, discovered, cancellation.signal, server);
      return this.#exchange(connection, post, (error) => Promise.reject(beforeReply(error)));
    };
    const idle = !cancellation.cancelled && this.#connections.takeIdle(url, discovered, server);
    // The server may have closed a kept connection just now. A LoST query changes nothing, so it can be sent again.
    return idle ? this.#exchange(idle, post, onNewConnection) : onNewConnection();
  }

  /** One POST on one connection. `ifNoReply` takes over if that fails before any reply has come. */
  async #exchange(
    connection: Connection,
    post: Post,
    ifNoReply: (error: Error) => Promise<Answer | URL>,
  ): Promise<Answer | URL> {
    const { client, socket } = connection;
    const { url, xml, recording } = post;
    const { server, cancellation } = post.request;
    const reply = this.#bodies.expect(socket);
    if (recording) recording.peer = peerOf(socket);
    client.dispatch({ method: 'POST', path: url.pathname + url.search, headers: headersFor(url), body: xml }, reply);
    cancellation.whenCancelled(() => reply.fail(new Error(GIVEN_UP)));
    if (!reply.error) await reply.nextChange();
    if (reply.error && reply.status === 0) return ifNoReply(reply.error);

    post.replied = true;
    try {
      // RFC 5222 §14: any 2xx may carry the message.
      if (reply.status < 300) return await this.#bodies.read(reply, server, recording?.answer);
      await within(this.#clock, DRAIN_MS, drain(reply));
    } catch (error) {
      reply.fail(new Error(UNWANTED));
      throw error;
    } finally {
      cancellation.whenCancelled(undefined);
      this.#bodies.release(reply);
      if (reply.ended) this.#connections.keep(connection);
      else reply.fail(new Error(UNWANTED));
    }
    return redirectTarget(url, reply);
  }
}

async function drain(reply: HttpReply): Promise<void> {
  while (!reply.ended && !reply.error) await reply.nextChange();
}

/** A server that closes a new connection without a reply may have been upset by this one query. */
function beforeReply(error: Error): Error {
  return CLOSED_CODES.includes(codeOf(error)) ? new TransportError(causeOf(error), false, 'dropped') : error;
}

function headersFor({ username, password }: URL): Record<string, string> {
  if (!username && !password) return HEADERS;
  const credentials = Buffer.from(percentDecode(`${username}:${password}`)).toString('base64');
  return { ...HEADERS, authorization: `Basic ${credentials}` };
}

function redirectTarget(from: URL, { status, headers: { location } }: HttpReply): URL {
  if (!REDIRECTS.includes(status)) {
    throw new TransportError(`HTTP status ${status}`, true, BUSY.includes(status) ? 'busy' : undefined);
  }
  const target =
    typeof location === 'string' && URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (target?.protocol !== 'https:' && target?.protocol !== 'http:') {
    throw new TransportError(`HTTP status ${status} without a usable Location`, true);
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
