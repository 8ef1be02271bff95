import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import { createServer as createTlsServer, Server as TlsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import type { HttpBindings } from '@hono/node-server';
import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import type { Tls } from '../../config/tls.js';
import type { SyncSender } from '../sync/port.js';
import { ClientConnections } from './connections.js';
import { asTrustAnchors } from './trust-anchors.js';

/** A query is a few kilobytes, so only a stalled or hostile client takes longer. */
const REQUEST_MS = 10_000;
/** Node looks at that limit only this often. */
const CHECK_EVERY_MS = 500;
/** Longer than a load balancer's usual 60 s, so that it is never we who close a connection as it is reused. */
const KEEP_ALIVE_MS = 75_000;
/** When stopping, a connection that has just been opened gets this long to send its query. */
const SWEEP_MS = 100;
const DEFAULT_CONNECTIONS = 1024;
/**
 * Connections that wait to be accepted: a burst from several proxies. A longer queue would only hold callers who have
 * left.
 */
const BACKLOG = 1024;

export type App = Hono<{ Bindings: HttpBindings }> & {
  /** Does what the app does for any POST. Going round the router and the adapter saves a tenth of a hit's cost. */
  readonly onPost?: (incoming: IncomingMessage, outgoing: ServerResponse) => void;
};

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** LoST-Sync on the same port. */
export interface Peering {
  /** Sees each request before the app. */
  take(request: IncomingMessage, response: ServerResponse): SyncSender;
  /**
   * How long a peer's request may take to arrive. Undefined without peers; with peers, clients are asked for a
   * certificate.
   */
  readonly timeout: number | undefined;
}

export interface ListenOptions {
  /** With `ca`, every client must show a certificate from it. */
  readonly tls?: Tls;
  readonly peering?: Peering;
  readonly connections?: number;
  readonly onShed?: () => void;
  readonly onHandshakeError?: () => void;
}

export interface Listener {
  readonly url: string;
  readonly connections: number;
  /** Sets the certificates for new connections. Open connections stay. */
  renew(tls: Tls): void;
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

/** Serves the app over HTTP or HTTPS, with limits on connections and on slow requests. Throws a StartError. */
export async function listen(app: App, { host, port }: Address, options: ListenOptions = {}): Promise<Listener> {
  const { tls, peering, onShed = () => {}, onHandshakeError = () => {} } = options;
  const connections = new ClientConnections(options.connections ?? DEFAULT_CONNECTIONS, onShed);
  const serve = listenerOf(app);
  const onRequest: RequestListener = (request, response) => {
    if (!connections.use(request, response)) return;
    const sender = peering?.take(request, response);
    if (peering?.timeout && sender !== 'peer') enforceRequestTimeout(request, response);
    if (!sender) serve(request, response);
  };
  const clients = {
    requestCert: tls?.ca !== undefined || !!peering?.timeout,
    rejectUnauthorized: tls?.ca !== undefined,
  };
  const times = {
    requestTimeout: REQUEST_MS + (peering?.timeout ?? 0),
    headersTimeout: REQUEST_MS,
    connectionsCheckingInterval: CHECK_EVERY_MS,
    keepAliveTimeout: KEEP_ALIVE_MS,
  };
  const server = tls
    ? createTlsServer({ ...times, ...secure(tls), ...clients, handshakeTimeout: REQUEST_MS }, onRequest)
    : createServer(times, onRequest);
  // A client may shut its sending side and still wait for the answer (RFC 9112 §9.6). Node has no option for this.
  Object.assign(server, { httpAllowHalfOpen: true });
  server.on('secureConnection', (socket: Socket) => {
    socket.allowHalfOpen = true;
  });
  server.on('connection', (socket) => connections.accept(socket)).on('tlsClientError', onHandshakeError);

  const shown = host.includes(':') ? `[${host}]` : host;
  await once(server.listen({ port, host, backlog: BACKLOG }), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new StartError(`cannot listen on ${shown}:${port}: ${CAUSES[error.code ?? ''] ?? error.message}`);
  });
  // Running out of file descriptors fails one accept, and must not end the process.
  server.on('error', onShed);
  return {
    url: `${tls ? 'https' : 'http'}://${shown}:${(server.address() as AddressInfo).port}/`,
    get connections() {
      return connections.size;
    },
    renew(renewed) {
      if (server instanceof TlsServer) server.setSecureContext(secure(renewed));
    },
    async close(graceMs) {
      const sweep = setInterval(() => connections.close(false), SWEEP_MS);
      const cutOff = setTimeout(() => connections.close(true), graceMs);
      await new Promise((done) => server.close(done));
      clearInterval(sweep);
      clearTimeout(cutOff);
    },
  };
}

/**
 * Node has one time limit for all requests. Where it is raised for peers, this holds everybody else to the usual limit.
 */
function enforceRequestTimeout(request: IncomingMessage, response: ServerResponse): void {
  const timer = setTimeout(() => {
    if (request.complete) return;
    if (!response.headersSent) request.socket.write('HTTP/1.1 408 Request Timeout\r\nConnection: close\r\n\r\n');
    request.socket.destroySoon();
  }, REQUEST_MS).unref();
  request.once('close', () => clearTimeout(timer));
}

function listenerOf({ fetch, onPost }: App): RequestListener {
  // By default the adapter replaces the global Request and Response, and cuts off a client that is still sending.
  const route = getRequestListener(fetch, {
    overrideGlobalObjects: false,
    autoCleanupIncoming: false,
    hostname: 'localhost',
  });
  return (request, response) => (onPost && request.method === 'POST' ? onPost : route)(request, response);
}

function secure(tls: Tls): Tls & { minVersion: 'TLSv1.2'; honorCipherOrder: true } {
  return { ...tls, ca: tls.ca && asTrustAnchors(tls.ca), minVersion: 'TLSv1.2', honorCipherOrder: true };
}
