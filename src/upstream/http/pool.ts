import { LRUCache } from 'lru-cache';
import { Client } from 'undici';
import type { Clock } from '../../runtime/clock.js';
import type { Dialed, Dialer } from './dialer.js';
import { skipInterimResponses } from './interim.js';
import type { TlsProfile } from './tls-profile.js';

/** Origins that keep idle connections. Redirects to ever new hosts must not use up our sockets. */
const MAX_ORIGINS = 256;
/** Covers a busy server's steady load. A burst opens more, and closes them after use. */
const MAX_IDLE_PER_ORIGIN = 64;
/** Real servers close an idle connection after 5 s, so we do it first, unless `Keep-Alive` announces another time. */
const IDLE_MS = 4000;
/** The longest such time that we go by. Calls are sparse, so most would otherwise pay for a handshake. */
const MAX_IDLE_MS = 3_600_000;
/** We close this much before the announced time, so that no query crosses the server's close. */
const IDLE_MARGIN_MS = 1000;
/** A connection in steady use would otherwise never be moved to another server by a load balancer. */
const MAX_AGE_MS = 3_600_000;

/** One socket with undici's HTTP on it. undici's own pools hide which socket a request got, and whether it is new. */
export interface Connection extends Dialed {
  readonly client: Client;
  readonly key: string;
  readonly opened: number;
  /** The pool calls it whenever it hands the connection out. */
  readonly expectResponse: () => void;
}

/** Keeps connections between queries. Each carries one request at a time, since real servers fail on pipelining. */
export class ConnectionPool {
  readonly #dialer: Dialer;
  readonly #clock: Clock;
  readonly #idle = new LRUCache<string, Connection[]>({
    max: MAX_ORIGINS,
    dispose: (connections) => {
      for (const { socket } of connections) socket.destroy();
    },
  });

  constructor(dialer: Dialer, clock: Clock) {
    this.#dialer = dialer;
    this.#clock = clock;
  }

  /** The idle connection used last, which is the least likely to have been closed. */
  takeIdle(url: URL, discovered: boolean, server?: string): Connection | undefined {
    const idle = this.#idle.get(keyOf(url, discovered, this.#dialer.tlsFor(server)));
    let connection = idle?.pop();
    while (connection && (connection.socket.destroyed || !this.#dialer.stillLeadsTo(url, connection.address))) {
      connection.socket.destroy();
      connection = idle?.pop();
    }
    connection?.expectResponse();
    return connection;
  }

  /** `server` is the name of a LoST server, which may have TLS of its own. */
  async open(url: URL, discovered: boolean, signal: AbortSignal, server?: string): Promise<Connection> {
    const tls = this.#dialer.tlsFor(server);
    const { socket, address } = await this.#dialer.dial(url, discovered, tls, signal);
    const expectResponse = skipInterimResponses(socket);
    expectResponse();
    let unused = true;
    const client = new Client(url.origin, {
      // undici expects to be called back later, and must not dial by itself.
      connect: (_, callback) =>
        queueMicrotask(() => {
          if (unused && !socket.destroyed) callback(null, socket);
          else callback(new Error('the connection was closed'), null);
          unused = false;
        }),
      pipelining: 1,
      keepAliveTimeout: IDLE_MS,
      keepAliveMaxTimeout: MAX_IDLE_MS,
      keepAliveTimeoutThreshold: IDLE_MARGIN_MS,
      // The caller has the one deadline.
      headersTimeout: 0,
      bodyTimeout: 0,
    });
    const key = keyOf(url, discovered, tls);
    const connection = { client, socket, address, key, opened: this.#clock.now(), expectResponse };
    socket.once('close', () => {
      const idle = this.#idle.peek(key);
      if (idle?.includes(connection)) idle.splice(idle.indexOf(connection), 1);
    });
    return connection;
  }

  /** Takes back a connection whose reply was read to its end. */
  keep(connection: Connection): void {
    const { key, socket, opened } = connection;
    const idle = this.#idle.get(key);
    if (socket.destroyed || this.#clock.now() - opened >= MAX_AGE_MS || idle?.length === MAX_IDLE_PER_ORIGIN) {
      socket.destroy();
    } else if (idle) idle.push(connection);
    else this.#idle.set(key, [connection]);
  }
}

/**
 * A connection for a configured URL has passed no address policy, so it must not serve a discovered URL. Nor may one
 * serve a server for which other certificates hold.
 */
function keyOf(url: URL, discovered: boolean, tls: TlsProfile): string {
  return `${discovered} ${tls.id} ${url.origin}`;
}
