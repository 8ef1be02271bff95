import type { Socket } from 'node:net';
import type { HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { errorAnswer, LostError } from '../lost/errors.js';
import type { Query } from '../lost/messages.js';

import type { Report, Resolution } from '../resolver/trace.js';
import { ByteBudget } from '../runtime/byte-budget.js';
import { endOfTurn } from '../runtime/turn.js';
import { cacheStatus } from './cache-status.js';
import { addHealthRoutes } from './health.js';
import { type Body, readBody } from './request-body.js';
import { Sender } from './sender.js';

/** For all requests that are being read or answered: thousands of real ones, or a few of the largest. */
const READING_BYTES = 8 * 2 ** 20;

/** One query and what became of it. */
export interface Exchange extends Resolution {
  /** Undefined if it could not be read. */
  readonly query?: Query;
  readonly client?: string;
  /** From the query's last byte to our answer. */
  readonly ms: number;
}

/** Why something was turned away without a LoST answer. */
export type Shed = 'too-large' | 'crowded-out' | 'slow-reader' | 'connections' | 'handshake';

export interface LostAppParts {
  readonly resolver: { readonly name: string; resolve(query: Query): Promise<Resolution> };
  readonly requestBytes: number;
  readonly isReady: () => boolean;
  readonly mayAsk?: (socket: Socket) => boolean;
  readonly onExchange: (exchange: Exchange) => void;
  readonly onShed?: (why: Shed) => void;
  readonly report: Report;
}

export type App = Hono<{ Bindings: HttpBindings }>;

const FORBIDDEN: Body = { error: new LostError('forbidden', "this address is not among the resolver's clients") };

/** The port that clients ask. It has no middleware, which would cost Hono's fast path. */
export function lostApp(parts: LostAppParts): App {
  const { resolver, requestBytes, isReady, mayAsk = () => true, onExchange, onShed = () => {}, report } = parts;
  const { name } = resolver;
  const budget = new ByteBudget(READING_BYTES + requestBytes);
  const sender = new Sender(name, () => onShed('slow-reader'));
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
    const reading = mayAsk(incoming.socket) ? readBody(incoming, requestBytes, budget) : undefined;
    try {
      const body = reading ? await reading.body : FORBIDDEN;
      if (body === 'broken-off') return RESPONSE_ALREADY_SENT;
      if (typeof body === 'string') {
        onShed(body);
        if (body === 'too-large') return c.text(`The request is over the limit of ${requestBytes} bytes.\n`, 413);
        return c.text('Too many large requests are being read. Try again.\n', 503, { 'Retry-After': '1' });
      }

      const started = performance.now();
      await endOfTurn();
      const query = 'query' in body ? body.query : undefined;
      const resolution = 'query' in body ? await resolver.resolve(body.query).catch(refusal) : refusal(body.error);
      const { answer, rule, steps } = resolution;
      sender.send(outgoing, answer, cacheStatus(name, resolution), !isReady());
      onExchange({ answer, rule, steps, query, client, ms: performance.now() - started });
      return RESPONSE_ALREADY_SENT;
    } finally {
      reading?.release();
    }
  });
  addHealthRoutes(app, isReady);
  app.notFound((c) => c.text('This is a LoST server (RFC 5222). Send a query with POST.\n', 405, { Allow: 'POST' }));
  app.onError((error, c) => {
    report({ event: 'fault', error });
    return c.env.outgoing.headersSent ? RESPONSE_ALREADY_SENT : c.text('A fault in the resolver; see its log.\n', 500);
  });
  return app;
}
