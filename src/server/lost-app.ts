import type { ServerResponse } from 'node:http';
import type { HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { errorAnswer, LostError } from '../lost/errors.js';
import type { Query } from '../lost/messages.js';
import { MEDIA_TYPE } from '../lost/namespaces.js';
import { write } from '../lost/writer.js';
import type { Report, Resolution } from '../resolver/trace.js';
import { cacheStatus } from './cache-status.js';
import { addHealthRoutes } from './health.js';
import { readBody } from './request-body.js';

/** One query and what became of it. */
export interface Exchange extends Resolution {
  /** Undefined if it could not be read. */
  readonly query?: Query;
  readonly client?: string;
  /** From the query's last byte to our answer. */
  readonly ms: number;
}

export interface LostAppParts {
  readonly resolver: { readonly name: string; resolve(query: Query): Promise<Resolution> };
  readonly requestBytes: number;
  readonly isReady: () => boolean;
  readonly onExchange: (exchange: Exchange) => void;
  readonly report: Report;
}

export type App = Hono<{ Bindings: HttpBindings }>;

/** The port that clients ask. It has no middleware, which would cost Hono's fast path. */
export function lostApp({ resolver, requestBytes, isReady, onExchange, report }: LostAppParts): App {
  const { name } = resolver;
  const refusal = (error: unknown): Resolution => {
    const known = error instanceof LostError;
    if (!known) report({ event: 'fault', error });
    const answer = known
      ? errorAnswer(name, error.kind, error.message)
      : errorAnswer(name, 'internalError', 'a fault in the resolver; see its log');
    return { answer, rule: 'refused', steps: [] };
  };

  const app: App = new Hono();
  app.post('*', async (c) => {
    const { incoming, outgoing } = c.env;
    const client = incoming.socket.remoteAddress;
    const body = await readBody(incoming, requestBytes);
    if (body === 'broken-off') return RESPONSE_ALREADY_SENT;
    if (body === 'too-large') return c.text(`The request is over the limit of ${requestBytes} bytes.\n`, 413);

    const started = performance.now();
    const query = 'query' in body ? body.query : undefined;
    const resolution = 'query' in body ? await resolver.resolve(body.query).catch(refusal) : refusal(body.error);
    send(outgoing, write(resolution.answer), cacheStatus(name, resolution));
    onExchange({ ...resolution, query, client, ms: performance.now() - started });
    return RESPONSE_ALREADY_SENT;
  });
  addHealthRoutes(app, isReady);
  app.notFound((c) => c.text('This is a LoST server (RFC 5222). Send a query with POST.\n', 405, { Allow: 'POST' }));
  app.onError((error, c) => {
    report({ event: 'fault', error });
    return c.env.outgoing.headersSent ? RESPONSE_ALREADY_SENT : c.text('A fault in the resolver; see its log.\n', 500);
  });
  return app;
}

/** Straight to the socket: a Response object would cost more than the lookup did. */
function send(outgoing: ServerResponse, xml: string, status: string): void {
  outgoing.writeHead(200, {
    'Content-Type': MEDIA_TYPE,
    'Content-Length': Buffer.byteLength(xml),
    'Cache-Control': 'no-cache',
    'Cache-Status': status,
  });
  outgoing.end(xml);
}
