import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { callIdsOf } from '../../lost/call-ids.js';
import { errorAnswer, LostError } from '../../lost/errors.js';
import type { Query } from '../../lost/messages.js';
import { type OnTranscript, peerOf, sentMessage, type Transcript, WireCopy } from '../../lost/transcript.js';
import type { Report, Resolution } from '../../resolver/trace.js';
import { ByteBudget } from '../../runtime/byte-budget.js';
import { endOfTurn, inStep, isBehind } from '../../runtime/event-loop-batching.js';
import { addHealthRoutes } from '../http/health.js';
import type { App } from '../http/listener.js';
import { cacheStatusFor } from './cache-status.js';
import { aboutCentre, hasHugePolygon } from './huge-polygons.js';
import { type Arrival, type Body, RequestBody } from './request-body.js';
import { hasLargeBoundaries, ResponseWriter, type SentXml } from './response-writer.js';

/** The memory budget of all large requests that are being read or answered. */
const READING_BYTES = 8 * 2 ** 20;

/** One query and what became of it. */
export interface Exchange extends Resolution {
  /** Undefined if the query could not be read. */
  readonly query?: Query;
  readonly client?: string;
  /** From the query's last byte to our answer. */
  readonly ms: number;
}

/** Why something was turned away without a LoST answer. */
export type Shed = 'too-large' | 'crowded-out' | 'abandoned' | 'slow-reader' | 'connections' | 'handshake';

export interface LostAppParts {
  readonly resolver: {
    readonly name: string;
    resolve(query: Query, options: { client?: string }): Promise<Resolution>;
  };
  readonly requestBytes: number;
  readonly isReady: () => boolean;
  readonly mayAsk?: (socket: Socket) => boolean;
  readonly onExchange: (exchange: Exchange) => void;
  /** For each query that was read and answered. */
  readonly onTranscript?: OnTranscript;
  readonly onShed?: (why: Shed) => void;
  readonly report: Report;
}

const FORBIDDEN: Body = { error: new LostError('forbidden', "this address is not among the resolver's clients") };

/** The app of the LoST port: reads each query, resolves it and writes the answer. */
export function lostApp(parts: LostAppParts): App {
  const {
    resolver,
    requestBytes,
    isReady,
    mayAsk = () => true,
    onExchange,
    onTranscript,
    onShed = () => {},
    report,
  } = parts;
  const { name } = resolver;
  const cacheStatus = cacheStatusFor(name);
  const budget = new ByteBudget(READING_BYTES + requestBytes);
  const writer = new ResponseWriter(name, () => onShed('slow-reader'));
  const refusal = (error: unknown): Resolution => {
    const known = error instanceof LostError;
    if (!known) report({ event: 'fault', error });
    const answer = known
      ? errorAnswer(name, error.kind, error.message)
      : errorAnswer(name, 'internalError', 'a fault in the resolver; see its log');
    return { answer, rule: 'refused', steps: [] };
  };
  const resolve = (query: Query, client: string | undefined): Promise<Resolution> =>
    hasHugePolygon(query)
      ? aboutCentre(query).then((simple) => resolver.resolve(simple, { client }))
      : resolver.resolve(query, { client });

  const turnAway = (outgoing: ServerResponse, arrival: Exclude<Arrival, 'whole'>): void => {
    if (arrival === 'broken-off') return;
    onShed(arrival);
    if (arrival === 'too-large') sendText(outgoing, 413, `The request is over the limit of ${requestBytes} bytes.`);
    else sendText(outgoing.setHeader('Retry-After', 1), 503, 'Too many large requests are being read. Try again.');
  };

  const answerOne = async (incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> => {
    const { socket } = incoming;
    const client = socket.remoteAddress;
    const copy = onTranscript && new WireCopy();
    const requestBody = mayAsk(socket) ? new RequestBody(incoming, requestBytes, budget, copy) : undefined;
    try {
      let started = performance.now();
      await endOfTurn(started);
      if (requestBody && !requestBody.takeIfWhole()) {
        const arrival = await requestBody.receive();
        if (arrival !== 'whole') return turnAway(outgoing, arrival);
        started = performance.now();
        await endOfTurn(started);
      }
      // Under overload, connections wait to be accepted until their clients give up. Answering those would keep the
      // queue long for ever. That a client has hung up shows one turn after its request, and looks just as if it had
      // only shut its sending side.
      const behind = isBehind(started);
      if (behind && socket.bytesWritten === 0) await endOfTurn(performance.now());
      if (!socket.writable || (behind && socket.readableEnded)) {
        socket.destroy();
        return onShed('abandoned');
      }

      const body = requestBody?.finish() ?? FORBIDDEN;
      await inStep();
      const query = 'query' in body ? body.query : undefined;
      let resolution: Resolution;
      try {
        resolution = 'query' in body ? await resolve(body.query, client) : refusal(body.error);
      } catch (error) {
        resolution = refusal(error);
      }
      const { answer, rule, steps, fetched, boundaryKey } = resolution;
      const status = cacheStatus(resolution);
      let sent: SentXml;
      if (hasLargeBoundaries(answer)) sent = await writer.sendInSlices(outgoing, answer, status, !isReady());
      else {
        const reply = writer.prepare(answer, status);
        // A large answer is sent at once, so that it counts as unsent before the next answer is written.
        if (!reply.large) await inStep();
        sent = writer.send(outgoing, reply, !isReady());
      }
      const ms = performance.now() - started;
      await inStep();
      onExchange({ answer, rule, steps, fetched, boundaryKey, query, client, ms });
      if (copy && requestBody) onTranscript(transcriptOf(socket, query, copy, sent, ms));
    } catch (error) {
      report({ event: 'fault', error });
      if (!outgoing.headersSent) sendText(outgoing, 500, 'A fault in the resolver; see its log.');
    } finally {
      requestBody?.release();
    }
  };

  const app: App = Object.assign(new Hono<{ Bindings: HttpBindings }>(), { onPost: answerOne });
  app.post('*', (c) => answerOne(c.env.incoming, c.env.outgoing).then(() => RESPONSE_ALREADY_SENT));
  addHealthRoutes(app, isReady);
  app.notFound((c) => c.text('This is a LoST server (RFC 5222). Send a query with POST.\n', 405, { Allow: 'POST' }));
  return app;
}

function transcriptOf(socket: Socket, query: Query | undefined, copy: WireCopy, sent: SentXml, ms: number): Transcript {
  const now = Date.now();
  return {
    role: 'server',
    peer: peerOf(socket),
    ...(query && callIdsOf(query)),
    query: copy.toMessage(now - ms, !query),
    answer: sentMessage(now, sent),
  };
}

function sendText(outgoing: ServerResponse, status: number, text: string): void {
  outgoing.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${text}\n`);
}
