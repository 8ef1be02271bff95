/** A client of one LoST server. Unlike the resolver's transport, it follows nothing and shows the reply as it came. */
import http from 'node:http';
import https from 'node:https';
import { createSecureContext } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { LostError } from '../lost/errors.js';
import type { Mend } from '../lost/mends.js';
import type { Answer, Query } from '../lost/messages.js';
import { asServerName, isHttpUrl } from '../lost/names.js';
import { MEDIA_TYPE } from '../lost/namespaces.js';
import { write } from '../lost/writer.js';
import { readAndCheck } from './answer-check.js';
import { demand, isBetween, LONGEST_MS } from './arguments.js';

/** When Kamailio gives up, and so when a call is lost. */
export const TIMEOUT_MS = 4000;
/** As much as the resolver takes by default. It keeps a server that never stops from filling the memory. */
const MAX_ANSWER_BYTES = 32 * 2 ** 20;

/** RFC 5222 §14 demands both. */
const HEADERS = { 'Content-Type': MEDIA_TYPE, 'Cache-Control': 'no-cache' };

const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was closed',
  EPIPE: 'the connection was closed',
  ENOTFOUND: 'its host has no address',
};

export interface ClientOptions {
  /** Milliseconds for a query. Default: 4000. */
  readonly timeout?: number;
  /** False opens a connection for each query. */
  readonly keepAlive?: boolean;
  /** PEM texts: the authorities to trust, and the client's certificate with its key. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

export interface Reply {
  /** A LoST error is an answer too. */
  readonly answer: Answer;
  readonly body: Uint8Array;
  /** The header of RFC 9211, if the server sent one. */
  readonly cacheStatus?: string;
  /** What is wrong with the reply, and was mended or passed over to get `answer`. Absent if nothing is. */
  readonly mends?: readonly Mend[];
}

export interface Client {
  /** Bytes are sent as they are. Rejects with a NoAnswerError. */
  ask(query: Query | Uint8Array): Promise<Reply>;
  /** Ends every connection. Queries under way are rejected. */
  close(): Promise<void>;
}

interface HttpReply {
  readonly response: http.IncomingMessage;
  readonly body: Buffer;
}

/** No LoST message came back. */
export class NoAnswerError extends Error {
  override readonly name = 'NoAnswerError';
  /** `ETIMEDOUT`, `HTTP_503` and the like, `UNREADABLE`, or Node's code for a failure of TCP or TLS. */
  readonly code: string;
  /** What came, if its status was 2xx but it could not be read. */
  readonly body?: Uint8Array;

  constructor(code: string, message: string, body?: Uint8Array) {
    super(message);
    this.code = code;
    this.body = body;
  }
}

/** @example const { answer } = await createClient('http://127.0.0.1:8080/').ask(findService(location)); */
export function createClient(url: string, options: ClientOptions = {}): Client {
  const { timeout = TIMEOUT_MS, keepAlive = true, tls } = options;
  demand(isHttpUrl(url), 'url', 'an https or http URL', url);
  demand(isBetween(timeout, Number.MIN_VALUE, LONGEST_MS), 'timeout', 'milliseconds above 0, up to 24 days', timeout);
  const target = urlToHttpOptions(new URL(url));
  const server = asServerName(url);
  const secure = target.protocol === 'https:';
  const pooling = { keepAlive, maxFreeSockets: Infinity, noDelay: true };
  const agent = secure
    ? new https.Agent({ ...pooling, secureContext: createSecureContext(tls) })
    : new http.Agent(pooling);
  let closed = false;

  const post = (xml: string | Uint8Array, wait: number): Promise<HttpReply> =>
    new Promise((resolve, reject) => {
      const deadline = performance.now() + wait;
      const headers = { ...HEADERS, 'Content-Length': Buffer.byteLength(xml) };
      const request = (secure ? https : http).request({ ...target, method: 'POST', agent, headers });
      let mayRepeat = true;
      const fail = (error: NodeJS.ErrnoException): void => {
        clearTimeout(timer);
        request.destroy();
        // The server may have closed a kept connection just now. A query changes nothing, so it can be sent again.
        const again = mayRepeat && request.reusedSocket && !closed && ['ECONNRESET', 'EPIPE'].includes(`${error.code}`);
        mayRepeat = false;
        if (again) resolve(post(xml, Math.max(1, deadline - performance.now())));
        else reject(asNoAnswer(error));
      };
      const timer = setTimeout(() => fail(new NoAnswerError('ETIMEDOUT', `no answer in ${timeout} ms`)), wait);
      request.on('error', fail).on('response', (response) => {
        mayRepeat = false;
        const chunks: Buffer[] = [];
        let bytes = 0;
        response.on('error', fail).on('data', (chunk: Buffer) => {
          bytes += chunk.length;
          if (bytes <= MAX_ANSWER_BYTES) chunks.push(chunk);
          else fail(new NoAnswerError('UNREADABLE', `its answer is over ${MAX_ANSWER_BYTES} bytes`));
        });
        response.on('end', () => {
          clearTimeout(timer);
          resolve({ response, body: Buffer.concat(chunks) });
        });
      });
      request.end(xml);
    });

  return {
    async ask(query) {
      if (closed) throw new NoAnswerError('ECONNRESET', 'the client is closed');
      if (query instanceof Uint8Array) return replyOf(await post(query, timeout), server);
      return replyOf(await post(write(query), timeout), server, query);
    },
    async close() {
      closed = true;
      agent.destroy();
    },
  };
}

function replyOf({ response, body }: HttpReply, server: string, query?: Query): Reply {
  const { statusCode = 0, headers } = response;
  if (statusCode < 200 || statusCode > 299) {
    const moved = headers.location ? `, to ${headers.location}` : '';
    throw new NoAnswerError(`HTTP_${statusCode}`, `HTTP status ${statusCode}${moved}`);
  }
  try {
    const { answer, mends } = readAndCheck({ body, contentType: headers['content-type'], server, query });
    return { answer, body, cacheStatus: headers['cache-status']?.toString(), ...(mends.length > 0 && { mends }) };
  } catch (error) {
    if (!(error instanceof LostError)) throw error;
    throw new NoAnswerError('UNREADABLE', `its reply is no LoST answer: ${error.message}`, body);
  }
}

function asNoAnswer(error: NodeJS.ErrnoException): NoAnswerError {
  if (error instanceof NoAnswerError) return error;
  const { code = 'UNKNOWN' } = error;
  // OpenSSL's texts are a line of its own source, so only their codes are told.
  const tls = /CERT|SSL|TLS|SIGNATURE|EPROTO/.test(code) ? `TLS failed (${code})` : undefined;
  return new NoAnswerError(code, CAUSES[code] ?? tls ?? `the connection failed (${code})`);
}
