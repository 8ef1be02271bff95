/** What goes wrong at a simulated server. */
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { errorAnswer } from '../../lost/errors.js';
import { MEDIA_TYPE } from '../../lost/namespaces.js';
import { write } from '../../lost/writer.js';
import type { App } from '../../server/http/listener.js';
import type { Random } from '../random.js';
import type { Faults, Span } from './types.js';

export function drawFrom(span: Span, random: Random): number {
  return typeof span === 'number' ? span : Math.round(span[0] + (span[1] - span[0]) * random());
}

/**
 * The same server with faults. Its nth query gets the same fault in every run. `elapsed` gives the milliseconds since
 * the forest's first query.
 */
export function withFaults(app: App, name: string, faults: Faults, random: Random, elapsed: () => number): App {
  const { latency = 0, errors = 0, silence = 0, outage } = faults;
  if (!latency && !errors && !silence && !outage) return app;
  const internalError = write(errorAnswer(name, 'internalError', 'a simulated fault'));
  const front: App = new Hono();
  return front.all('*', async (c) => {
    const { incoming, outgoing } = c.env;
    const [roll, kind, delay] = [random(), Math.floor(3 * random()), drawFrom(latency, random)];
    const isDown = outage && outage[0] <= elapsed() && elapsed() < outage[1];
    if (isDown || roll < silence) {
      incoming.resume();
      return RESPONSE_ALREADY_SENT;
    }
    // The timer must not keep a process alive whose forest is closed.
    if (delay > 0) await new Promise((done) => setTimeout(done, delay).unref());
    if (outgoing.destroyed) return RESPONSE_ALREADY_SENT;
    if (roll >= silence + errors) return app.fetch(c.req.raw, c.env);
    incoming.resume();
    if (kind === 0) return c.body(internalError, 200, { 'Content-Type': MEDIA_TYPE });
    if (kind === 1) return c.text('A simulated fault.\n', 503);
    // Cut off after the headers, so that the client does not take it for a closed idle connection and send the query
    // again.
    outgoing.writeHead(200, { 'Content-Type': MEDIA_TYPE, 'Content-Length': internalError.length });
    outgoing.write(internalError.slice(0, internalError.length / 2), () => outgoing.destroy());
    return RESPONSE_ALREADY_SENT;
  });
}
