import type { ServerResponse } from 'node:http';
import { MEDIA_TYPE } from '../lost/namespaces.js';
import { ByteBudget } from '../runtime/byte-budget.js';

/** The kernel takes an answer of this size at once, however slowly the client reads. */
const SMALL_BYTES = 16 * 1024;
/** For larger answers that wait for their clients: two of the largest boundaries, or a hundred states. */
const UNSENT_BYTES = 64 * 2 ** 20;
const STALLED_MS = 10_000;

/** Sends answers straight to the socket, since a Response object would cost more than the lookup did. */
export class Sender {
  readonly #unsent = new ByteBudget(UNSENT_BYTES);
  readonly #onShed: () => void;

  constructor(onShed: () => void) {
    this.#onShed = onShed;
  }

  /** With `last`, the client is told to take its next query to a new connection. */
  send(outgoing: ServerResponse, xml: string, status: string, last: boolean): void {
    const bytes = Buffer.byteLength(xml);
    if (last) outgoing.shouldKeepAlive = false;
    outgoing.writeHead(200, [
      'Content-Type',
      MEDIA_TYPE,
      'Content-Length',
      String(bytes),
      'Cache-Control',
      'no-cache',
      'Cache-Status',
      status,
    ]);
    outgoing.end(xml);
    if (bytes <= SMALL_BYTES || outgoing.destroyed || outgoing.req.socket.destroyed) return;

    const { socket } = outgoing.req;
    const shed = (): void => {
      socket.destroy();
      this.#onShed();
    };
    const share = this.#unsent.open(shed);
    // An answer that waits behind another on its connection gets no `close` of its own.
    const release = (): void => {
      share.release();
      socket.off('close', release);
    };
    socket.once('close', release);
    outgoing.once('close', release).setTimeout(STALLED_MS, shed);
    share.hold(bytes);
  }
}
