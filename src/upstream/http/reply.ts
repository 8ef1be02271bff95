import type { IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';

/** A server may send each number as a chunk of its own, and a Buffer takes a hundred bytes. So many are joined into one. */
const MAX_PIECES = 64;

/**
 * Gathers the reply to one request from undici's callbacks. Its `request` method would make a stream of the body, and
 * that costs more than parsing a small answer does.
 */
export class HttpReply implements Dispatcher.DispatchHandler {
  /** 0 until the head has come. */
  status = 0;
  headers: IncomingHttpHeaders = {};
  /** Of the body so far. */
  bytes = 0;
  ended = false;
  error: Error | undefined;
  readonly #socket: Socket;
  readonly #onGrowth: (reply: HttpReply) => void;
  /** What has come of the body and has not been taken: first what has been joined, then the pieces since. */
  #joined: Buffer[] = [];
  #pieces: Buffer[] = [];
  #waiter: (() => void) | undefined;

  /** Nothing slows the server down, so `onGrowth` has to `fail` a reply that grows too large. */
  constructor(socket: Socket, onGrowth: (reply: HttpReply) => void) {
    this.#socket = socket;
    this.#onGrowth = onGrowth;
  }

  /** Resolves when the head, more of the body, its end or an error comes. Only one caller may wait. */
  nextChange(): Promise<void> {
    return new Promise((resolve) => {
      this.#waiter = resolve;
    });
  }

  /** What has come of the body since it was last taken. Throws if the reply has failed. */
  take(): Buffer[] {
    if (this.error) throw this.error;
    const taken = this.#joined;
    if (this.#pieces.length > 0) taken.push(this.#pieces.length === 1 ? this.#pieces[0] : Buffer.concat(this.#pieces));
    this.#joined = [];
    this.#pieces = [];
    return taken;
  }

  /** The body as it comes. */
  async *body(): AsyncGenerator<Buffer> {
    for (let taken = this.take(); taken.length > 0 || !this.ended; taken = this.take()) {
      if (taken.length > 0) yield* taken;
      else await this.nextChange();
    }
  }

  /** Closes the connection, and drops what has not been taken. */
  fail(error: Error): void {
    this.error ??= error;
    this.#joined = [];
    this.#pieces = [];
    this.#socket.destroy();
    this.#wake();
  }

  /** undici knows this kind of handler by this method. */
  onRequestStart(): void {}

  onResponseStart(_: unknown, status: number, headers: IncomingHttpHeaders): void {
    if (status < 200) return;
    this.status = status;
    this.headers = headers;
    this.#wake();
  }

  onResponseData(_: unknown, chunk: Buffer): void {
    if (this.error) return;
    if (this.#pieces.push(chunk) === MAX_PIECES) this.#joined.push(Buffer.concat(this.#pieces.splice(0)));
    this.bytes += chunk.length;
    this.#onGrowth(this);
    this.#wake();
  }

  onResponseEnd(): void {
    this.ended = true;
    this.#wake();
  }

  onResponseError(_: unknown, error: Error): void {
    this.fail(error);
  }

  /** Resolving a promise a second time is not free: V8 reports it to Node. */
  #wake(): void {
    this.#waiter?.();
    this.#waiter = undefined;
  }
}
