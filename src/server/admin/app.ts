import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Assembly } from '../../assemble.js';
import { TooManyFlushes } from '../../cache/fleet/fleet.js';
import type { Report } from '../../resolver/trace.js';
import type { Clock } from '../../runtime/clock.js';
import { addHealthRoutes } from '../http/health.js';
import type { App } from '../http/listener.js';
import type { Reloaded, ReloadRequest } from '../reload.js';
import type { Metrics } from '../telemetry/metrics.js';
import { adminGuard } from './auth.js';
import { addCacheRoutes } from './cache-routes.js';
import { addConsolePage } from './console/page.js';
import { addConsoleRoutes, type ConsoleParts } from './console/routes.js';
import { booleanOf, parametersOf } from './parameters.js';

export interface AdminParts {
  readonly assembly: Assembly;
  readonly clock: Clock;
  readonly metrics: Metrics;
  readonly token: () => string | undefined;
  readonly reload: (request: ReloadRequest) => Promise<Reloaded>;
  readonly syncStatus: () => object;
  readonly isReady: () => boolean;
  readonly report: Report;
  readonly console: ConsoleParts;
}

/** The port for operators. */
export function adminApp(parts: AdminParts): App {
  const { assembly, clock, metrics, token, reload, syncStatus, isReady, report } = parts;
  const { registry } = metrics;
  const app: App = new Hono();
  addHealthRoutes(app, isReady);
  app.get('/metrics', async (c) => c.text(await registry.metrics(), 200, { 'Content-Type': registry.contentType }));
  addConsolePage(app, parts.console.config.admin.tiles, token);

  app.use(adminGuard(token));
  addConsoleRoutes(app, clock, { ...parts.console, assembly, registry });
  addCacheRoutes(app, assembly.cache, clock, report);
  app.get('/upstreams', (c) => c.json({ servers: assembly.upstream.states() }));
  app.get('/sync', (c) => c.json(syncStatus()));
  app.post('/reload', async (c) => {
    const parameters = parametersOf(c, ['dryRun', 'force']);
    const [dryRun, force] = ['dryRun', 'force'].map((name) => booleanOf(name, parameters[name]));
    const result = { ...(await reload({ client: c.env.incoming.socket.remoteAddress, dryRun, force })), dryRun };
    return result.ok ? c.json(result) : c.json({ error: 'nothing was changed', ...result }, 422);
  });

  app.notFound((c) => c.json({ error: 'there is no such route on the admin port' }, 404));
  app.onError((error, c) => {
    if (error instanceof HTTPException) return c.json({ error: error.message }, error.status);
    if (error instanceof TooManyFlushes) return c.json({ error: error.message }, 503);
    report({ event: 'fault', error });
    return c.json({ error: 'a fault in the resolver; see its log' }, 500);
  });
  return app;
}
