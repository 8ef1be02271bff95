import type { App } from './listener.js';

/** On both ports. Readiness does not depend on upstreams: in their outage this node is needed most. */
export function addHealthRoutes(app: App, isReady: () => boolean): void {
  app.get('/healthz', (c) => c.text('ok\n'));
  app.get('/readyz', (c) => (isReady() ? c.text('ready\n') : c.text('stopping\n', 503)));
}
