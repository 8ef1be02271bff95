import type { IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';

/**
 * Gathers the reply to one request from undici's callbacks. Its `request` method would make a stream of the body, and
 * that costs more than parsing a small answer does.
 */
export class HttpReply implements Dispatcher.DispatchHandler {
  /** 0 until the head has come. */
  status = 0;
  headers: IncomingHttpHeaders = {};
  /** The pieces of the body that have come and have not been taken. */
  readonly chunks: Buffer[] = [];
  /** Of all pieces so far. */
  bytes = 0;
  ended = false;
  error: Error | undefined;
  readonly #socket: Socket;
  readonly #onGrowth: (reply: HttpReply) => void;
  #wake: (() => void) | undefined;

  /** Nothing slows the server down, so `onGrowth` has to `fail` a reply that grows too large. */
  constructor(socket: Socket, onGrowth: (reply: HttpReply) => void) {
    this.#socket = socket;
    this.#onGrowth = onGrowth;
  }

  /** Resolves when the head, more of the body, its end or an error comes. Only one caller may wait. */
  nextChange(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  /** The body as it comes. Throws if the reply fails. */
  async *body(): AsyncGenerator<Buffer> {
    while (!this.error) {
      const chunk = this.chunks.shift();
      if (chunk) yield chunk;
      else if (this.ended) return;
      else await this.nextChange();
    }
    throw this.error;
  }

  /** Closes the connection, and drops what has not been taken. */
  fail(error: Error): void {
    this.error ??= error;
    this.chunks.length = 0;
    this.#socket.destroy();
    this.#wake?.();
  }

  /** undici knows this kind of handler by this method. */
  onRequestStart(): void {}

  onResponseStart(_: unknown, status: number, headers: IncomingHttpHeaders): void {
    if (status < 200) return;
    this.status = status;
    this.headers = headers;
    this.#wake?.();
  }

  onResponseData(_: unknown, chunk: Buffer): void {
    if (this.error) return;
    this.chunks.push(chunk);
    this.bytes += chunk.length;
    this.#onGrowth(this);
    this.#wake?.();
  }

  onResponseEnd(): void {
    this.ended = true;
    this.#wake?.();
  }

  onResponseError(_: unknown, error: Error): void {
    this.fail(error);
  }
}
