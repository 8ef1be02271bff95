/** Messages as bytes, in either direction, without holding up queries. */
import type { Clock } from '../../runtime/clock.js';
import { nextSlice } from '../../runtime/slices.js';
import { RejectedMessage } from '../intake/refusal.js';
import type { Pieces } from './write.js';

/** Copied or encrypted in well under a millisecond. */
const PAGE_BYTES = 128 * 1024;

/**
 * In shared memory, so that a worker thread gets the message without a copy. Throws a RejectedMessage past the limit.
 */
export async function collect(chunks: AsyncIterable<Uint8Array>, limit: number): Promise<Uint8Array[]> {
  const pages: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if (size + chunk.length > limit) throw tooLarge(limit);
    for (let at = 0; at < chunk.length; ) {
      const used = size % PAGE_BYTES;
      if (used === 0) pages.push(new Uint8Array(new SharedArrayBuffer(PAGE_BYTES)));
      const piece = chunk.subarray(at, at + PAGE_BYTES - used);
      pages[pages.length - 1].set(piece, used);
      at += piece.length;
      size += piece.length;
    }
  }
  return pages.map((page, i) => page.subarray(0, Math.min(PAGE_BYTES, size - i * PAGE_BYTES)));
}

export function tooLarge(limit: number): RejectedMessage {
  return new RejectedMessage('too-large', `the message is over sync.maxBytes, ${limit} bytes`);
}

export function* byteLengthOf(pieces: Pieces): Generator<undefined, number> {
  let bytes = 0;
  for (const piece of pieces) {
    bytes += Buffer.byteLength(piece);
    yield;
  }
  return bytes;
}

export async function* inPages(pieces: Pieces, clock: Clock): AsyncGenerator<Buffer> {
  let page = '';
  for (const piece of pieces) {
    page += piece;
    if (page.length < PAGE_BYTES) continue;
    yield Buffer.from(page);
    page = '';
    await nextSlice(clock);
  }
  if (page) yield Buffer.from(page);
}
