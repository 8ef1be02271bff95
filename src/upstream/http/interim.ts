/**
 * A client must accept interim responses that it did not ask for (RFC 9110 §15.2), but undici ends the connection on a
 * `100 Continue`. So they are taken off the socket before undici reads it.
 */
import { maxHeaderSize } from 'node:http';
import type { Socket } from 'node:net';

/** Any 1xx but 101, after which no HTTP follows. */
const INTERIM = /^HTTP\/1\.\d 1(?!01)\d\d/;
const STATUS_BYTES = 'HTTP/1.1 100'.length;
const STATUS_AT = 'HTTP/1.1 '.length;
const DIGIT_ONE = '1'.charCodeAt(0);
const END_OF_HEAD = '\r\n\r\n';
const NOTHING: Buffer = Buffer.alloc(0);

/** Call it before undici gets the socket, and call its result before each request. */
export function skipInterimResponses(socket: Socket): () => void {
  /** What has been held back. Undefined once the final response has begun. */
  let held: Buffer | undefined;
  socket.on('readable', () => {
    while (held) {
      const chunk: Buffer | null = socket.read();
      if (!chunk) return;
      held = withoutInterim(held.length ? Buffer.concat([held, chunk]) : chunk);
      if (held.length < STATUS_BYTES || (startsWithInterim(held) && held.length <= maxHeaderSize)) continue;
      socket.unshift(held);
      held = undefined;
    }
  });
  return () => {
    held = NOTHING;
  };
}

/** Leaves an interim response that has not arrived whole. */
function withoutInterim(bytes: Buffer): Buffer {
  let rest = bytes;
  while (startsWithInterim(rest) && rest.includes(END_OF_HEAD)) {
    rest = rest.subarray(rest.indexOf(END_OF_HEAD) + END_OF_HEAD.length);
  }
  return rest;
}

function startsWithInterim(bytes: Buffer): boolean {
  return bytes[STATUS_AT] === DIGIT_ONE && INTERIM.test(bytes.toString('latin1', 0, STATUS_BYTES));
}
