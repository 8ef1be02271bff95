import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { App } from './lost-app.js';

/** A query is a few kilobytes, so only a stalled or hostile client takes longer. */
const REQUEST_MS = 10_000;
/** Node looks at that limit only this often. */
const CHECK_EVERY_MS = 500;
/** Longer than a load balancer's usual 60 s, so that it is never we who close a connection as it is reused. */
const KEEP_ALIVE_MS = 75_000;
const SWEEP_MS = 20;

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Listener {
  readonly url: string;
  /** Stops accepting, and gives the requests under way this long to finish. */
  close(graceMs: number): Promise<void>;
}

/** Why the start failed, in words for the operator. */
export class StartError extends Error {}

const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'permission denied',
  EADDRNOTAVAIL: 'this machine has no such address',
};

export async function listen(app: App, { host, port }: Address): Promise<Listener> {
  const server = createServer(
    {
      requestTimeout: REQUEST_MS,
      headersTimeout: REQUEST_MS,
      connectionsCheckingInterval: CHECK_EVERY_MS,
      keepAliveTimeout: KEEP_ALIVE_MS,
    },
    // By default the adapter replaces the global Request and Response, and cuts off a client that is still sending.
    getRequestListener(app.fetch, { overrideGlobalObjects: false, autoCleanupIncoming: false, hostname: 'localhost' }),
  );
  const shown = host.includes(':') ? `[${host}]` : host;
  await once(server.listen(port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new StartError(`cannot listen on ${shown}:${port}: ${CAUSES[error.code ?? ''] ?? error.message}`);
  });
  // Running out of file descriptors fails one accept, and must not end the process.
  server.on('error', () => {});
  return {
    url: `http://${shown}:${(server.address() as AddressInfo).port}/`,
    async close(graceMs) {
      const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MS);
      const cutOff = setTimeout(() => server.closeAllConnections(), graceMs);
      await new Promise((done) => server.close(done));
      clearInterval(sweep);
      clearTimeout(cutOff);
    },
  };
}
