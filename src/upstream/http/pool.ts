import type { Socket } from 'node:net';
import { LRUCache } from 'lru-cache';
import { Client } from 'undici';
import type { Clock } from '../../runtime/clock.js';
import type { Dialer } from './dialer.js';
import { skipInterimResponses } from './interim.js';

/** Origins that keep idle connections. Redirects to ever new hosts must not use up our sockets. */
const MAX_ORIGINS = 256;
/** Covers a busy server's steady load. A burst opens more, and closes them after use. */
const MAX_IDLE_PER_ORIGIN = 64;
/** Real servers close an idle connection after 5 s, so we do it first, unless they announce another time. */
const IDLE_MS = 4000;
/** A connection in steady use would otherwise never follow its host to a new address. */
const MAX_AGE_MS = 60_000;

/** One socket with undici's HTTP on it. undici's own pools hide which socket a request got, and whether it is new. */
export interface Connection {
  readonly client: Client;
  readonly socket: Socket;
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
  takeIdle(url: URL, discovered: boolean): Connection | undefined {
    const idle = this.#idle.get(keyOf(url, discovered));
    let connection = idle?.pop();
    while (connection?.socket.destroyed) connection = idle?.pop();
    connection?.expectResponse();
    return connection;
  }

  async open(url: URL, discovered: boolean, signal: AbortSignal): Promise<Connection> {
    const socket = await this.#dialer.dial(url, discovered, signal);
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
      keepAliveMaxTimeout: MAX_AGE_MS,
      // The caller's signal is the one deadline.
      headersTimeout: 0,
      bodyTimeout: 0,
    });
    const connection = { client, socket, key: keyOf(url, discovered), opened: this.#clock.now(), expectResponse };
    socket.once('close', () => {
      const idle = this.#idle.peek(connection.key);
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

/** A connection for a configured URL has passed no address policy, so it must not serve a discovered URL. */
function keyOf(url: URL, discovered: boolean): string {
  return `${discovered} ${url.origin}`;
}
