import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Cache } from '../cache/cache.js';
import type { Report } from '../resolver/trace.js';
import type { Clock } from '../runtime/clock.js';
import { addCacheRoutes } from './cache-routes.js';
import { addHealthRoutes } from './health.js';
import type { App } from './lost-app.js';
import type { Metrics } from './metrics.js';

export interface AdminParts {
  readonly cache: Cache;
  readonly clock: Clock;
  readonly metrics: Metrics;
  readonly isReady: () => boolean;
  readonly report: Report;
}

const LOOPBACK_HOST = /^(?:localhost|127(?:\.\d+){3}|\[::1\])(?::\d+)?$/i;

/** The port for operators. */
export function adminApp({ cache, clock, metrics, isReady, report }: AdminParts): App {
  const app: App = new Hono();
  addHealthRoutes(app, isReady);
  app.get('/metrics', async (c) =>
    c.text(await metrics.registry.metrics(), 200, { 'Content-Type': metrics.registry.contentType }),
  );

  // A web page in the operator's browser can reach loopback, directly or by rebinding its own name to it.
  app.use((c, next) => {
    const { host = '', origin } = c.env.incoming.headers;
    if (LOOPBACK_HOST.test(host) && (origin === undefined || origin === `http://${host}`)) return next();
    throw new HTTPException(403, { message: 'the Host or Origin is not that of the admin interface' });
  });
  addCacheRoutes(app, cache, clock);

  app.notFound((c) => c.json({ error: 'there is no such route on the admin port' }, 404));
  app.onError((error, c) => {
    if (error instanceof HTTPException) return c.json({ error: error.message }, error.status);
    report({ event: 'fault', error });
    return c.json({ error: 'a fault in the resolver; see its log' }, 500);
  });
  return app;
}
