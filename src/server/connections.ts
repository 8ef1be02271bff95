import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** No LoST client pipelines. One that does must not queue queries without end. */
const MAX_PIPELINED = 8;

interface Connection {
  readonly socket: Socket;
  open: number;
  latest: IncomingMessage | undefined;
}

/** Bounds a port's connections. At the limit the one that was used longest ago goes, so idlers cannot lock callers out. */
export class Connections {
  readonly #limit: number;
  readonly #onShed: () => void;
  /** By the peer's address, which is all that a TLS socket has in common with the one beneath it. In order of use. */
  readonly #byPeer = new Map<string, Connection>();
  readonly #peers = new WeakMap<Socket, string>();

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
    const peer = this.#peerOf(socket);
    const connection = { socket, open: 0, latest: undefined };
    this.#byPeer.set(peer, connection);
    socket.once('close', () => this.#byPeer.get(peer) === connection && this.#byPeer.delete(peer));
  }

  /** False if the request is not to be served. */
  use(request: IncomingMessage, response: ServerResponse): boolean {
    const peer = this.#peerOf(request.socket);
    const connection = this.#byPeer.get(peer);
    if (!connection || ++connection.open > MAX_PIPELINED) {
      request.socket.destroy();
      return false;
    }
    connection.latest = request;
    this.#byPeer.delete(peer);
    this.#byPeer.set(peer, connection);
    response.on('finish', () => {
      if (--connection.open === 0) connection.latest = undefined;
    });
    return true;
  }

  /** Ends those that wait for no answer of ours; with `all`, the others too. */
  close(all: boolean): void {
    for (const { socket, open } of this.#byPeer.values()) if (all || open === 0) socket.destroy();
  }

  #evict(): boolean {
    let left = this.#byPeer.size;
    for (const [peer, connection] of this.#byPeer) {
      if (left-- === 0) break;
      this.#byPeer.delete(peer);
      if (connection.latest?.complete) {
        this.#byPeer.set(peer, connection);
        continue;
      }
      connection.socket.destroy();
      return true;
    }
    return false;
  }

  #peerOf(socket: Socket): string {
    let peer = this.#peers.get(socket);
    if (peer === undefined) {
      peer = `${socket.remoteAddress} ${socket.remotePort} ${socket.localAddress}`;
      this.#peers.set(socket, peer);
    }
    return peer;
  }
}
