import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { TransientMap } from '../../runtime/transient-map.js';

/** LoST clients do not pipeline. A client that does must not queue queries without end. */
const MAX_PIPELINED = 8;

interface Connection {
  readonly socket: Socket;
  readonly peer: string;
  /** Requests since the connection last had no response pending. */
  pipelined: number;
  /** The last response. Responses leave in order, so none is pending once it has finished. */
  latest: ServerResponse | undefined;
}

function isOpen({ latest }: Connection): boolean {
  return latest !== undefined && !latest.writableFinished;
}

/**
 * Bounds a port's connections. At the limit a long-idle connection is closed, so that idle clients cannot lock callers
 * out.
 */
export class ClientConnections {
  readonly #limit: number;
  readonly #onShed: () => void;
  /**
   * By the peer's address, which is all that a TLS socket has in common with the TCP socket beneath it. Idlest first.
   */
  readonly #byPeer = new TransientMap<string, Connection>();
  readonly #bySocket = new WeakMap<Socket, Connection>();

  constructor(limit: number, onShed: () => void) {
    this.#limit = limit;
    this.#onShed = onShed;
  }

  get size(): number {
    return this.#byPeer.size;
  }

  accept(socket: Socket): void {
    if (this.#byPeer.size >= this.#limit) {
      this.#onShed();
      if (!this.#evict()) return void socket.destroy();
    }
    const peer = peerOf(socket);
    // The client has used this port again, so a connection that we still hold from it is dead, and nothing else would close it.
    this.#byPeer.get(peer)?.socket.destroy();
    const connection: Connection = { socket, peer, pipelined: 0, latest: undefined };
    this.#byPeer.set(peer, connection);
    socket.on('close', () => {
      // Only a major collection frees a socket, and it would keep its last request and response alive until then.
      connection.latest = undefined;
      if (this.#byPeer.get(peer) === connection) this.#byPeer.delete(peer);
    });
  }

  /** False if the request is not to be served. */
  use({ socket }: IncomingMessage, response: ServerResponse): boolean {
    const connection = this.#bySocket.get(socket) ?? this.#find(socket);
    if (connection) connection.pipelined = isOpen(connection) ? connection.pipelined + 1 : 1;
    if (!connection || connection.pipelined > MAX_PIPELINED) {
      socket.destroy();
      return false;
    }
    connection.latest = response;
    // Far from the limit, the order is not worth its cost.
    if (this.#byPeer.size > this.#limit / 2) this.#toBack(connection);
    return true;
  }

  /** Closes the connections that wait for no answer; with `all`, every connection. */
  close(all: boolean): void {
    for (const connection of this.#byPeer.values()) if (all || !isOpen(connection)) connection.socket.destroy();
  }

  #find(socket: Socket): Connection | undefined {
    const connection = this.#byPeer.get(peerOf(socket));
    if (connection) this.#bySocket.set(socket, connection);
    return connection;
  }

  #toBack(connection: Connection): void {
    if (this.#byPeer.delete(connection.peer)) this.#byPeer.set(connection.peer, connection);
  }

  /** Closes the idlest connection that is not waiting for an answer. False if there is none. */
  #evict(): boolean {
    let left = this.#byPeer.size;
    for (const connection of this.#byPeer.values()) {
      if (left-- === 0) break;
      if (isOpen(connection) && connection.latest?.req.complete) {
        this.#toBack(connection);
        continue;
      }
      this.#byPeer.delete(connection.peer);
      connection.socket.destroy();
      return true;
    }
    return false;
  }
}

function peerOf(socket: Socket): string {
  return `${socket.remoteAddress} ${socket.remotePort} ${socket.localAddress}`;
}
