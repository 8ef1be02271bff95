/** LoST-Sync on the LoST port. Its media type tells it from a query, before any of its body is read. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { TLSSocket } from 'node:tls';
import { type Clock, within } from '../../runtime/clock.js';
import { inSlices } from '../../runtime/slices.js';
import type { ReportSync } from '../../sync/events.js';
import { RejectedMessage } from '../../sync/intake/refusal.js';
import type { Peer } from '../../sync/options.js';
import { authenticator } from '../../sync/peer/authenticate.js';
import type { Sync } from '../../sync/sync.js';
import { byteLengthOf, collect, inPages, tooLarge } from '../../sync/wire/body.js';
import { SYNC_MEDIA_TYPE } from '../../sync/wire/names.js';
import { type Pieces, writeError } from '../../sync/wire/write.js';

/**
 * Requests under way from one peer. It needs two, for a pull and a push; the rest is for a peer that does not wait for
 * answers.
 */
const MAX_REQUESTS = 32;
/** A peer's requests may together hold this many times `sync.maxBytes`. */
const MAX_FULL_REQUESTS = 2;

const IS_SYNC = /^\s*application\/lostsync\+xml\s*(?:;|$)/i;

/**
 * Who sent a LoST-Sync request; undefined for any other request. A known peer's request may take longer to arrive than
 * a query.
 */
export type SyncSender = 'peer' | 'stranger' | undefined;

export class SyncPort {
  readonly #name: string;
  readonly #sync: Sync | undefined;
  readonly #clock: Clock;
  readonly #report: ReportSync;
  readonly #authenticate: ReturnType<typeof authenticator>;
  readonly #loads = new Map<Peer, { requests: number; bytes: number }>();

  constructor(name: string, sync: Sync | undefined, clock: Clock, report: ReportSync) {
    this.#name = name;
    this.#sync = sync;
    this.#clock = clock;
    this.#report = report;
    this.#authenticate = authenticator(sync?.options.peers ?? []);
  }

  /** Answers the request if it is a LoST-Sync message. */
  take(request: IncomingMessage, response: ServerResponse): SyncSender {
    const { socket, headers, method } = request;
    if (method !== 'POST' || !IS_SYNC.test(headers['content-type'] ?? '')) return undefined;
    request.on('error', () => {});
    const sync = this.#sync;
    const shown = socket instanceof TLSSocket && {
      certificate: socket.getPeerCertificate()?.raw,
      authorization: headers.authorization,
    };
    const peer = shown && this.#authenticate(shown, this.#clock.now());
    if (sync && peer) {
      this.#serve(sync, peer, request, response).catch(() => socket.destroy());
      return 'peer';
    }
    const cause = shown ? 'no peer has this certificate or token' : 'LoST-Sync runs over TLS only';
    this.#report({ event: 'stranger', cause: `${socket.remoteAddress}: ${cause}` });
    request.resume();
    const xml = writeError(this.#name, 'forbidden', cause).join('');
    response.writeHead(200, headersFor(Buffer.byteLength(xml))).end(xml);
    return 'stranger';
  }

  async #serve(sync: Sync, peer: Peer, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { maxBytes, timeout } = sync.options;
    const declared = Number(request.headers['content-length'] ?? maxBytes);
    const bytes = declared > maxBytes ? 0 : declared;
    const load = this.#loads.get(peer) ?? { requests: 0, bytes: 0 };
    this.#loads.set(peer, load);
    if (load.requests >= MAX_REQUESTS || load.bytes + bytes > MAX_FULL_REQUESTS * maxBytes) {
      request.resume();
      response.writeHead(503, { 'Retry-After': '1' }).end('Too many of your messages are under way. Try again.\n');
      return;
    }
    load.requests++;
    load.bytes += bytes;
    try {
      const body = declared > maxBytes ? Promise.reject(tooLarge(maxBytes)) : this.#read(request, maxBytes, timeout);
      // What is left is thrown away, since a peer that is still sending would get a reset in the place of our reply.
      const answer = await sync.answer(
        peer,
        body.finally(() => request.resume()),
      );
      const sent = await within(this.#clock, timeout, this.#send(response, answer));
      if (!sent) request.socket.destroy();
    } finally {
      load.requests--;
      load.bytes -= bytes;
    }
  }

  async #read(request: IncomingMessage, maxBytes: number, timeout: number): Promise<Uint8Array[]> {
    const chunks = request.iterator({ destroyOnReturn: false });
    const body = await within(this.#clock, timeout, collect(chunks, maxBytes)).catch((error: unknown) => {
      throw error instanceof RejectedMessage ? error : new RejectedMessage('invalid', 'the message was broken off');
    });
    if (!body) throw new RejectedMessage('timeout', 'the message did not arrive within sync.timeout');
    return body;
  }

  async #send(response: ServerResponse, pieces: Pieces): Promise<true> {
    response.writeHead(200, headersFor(await inSlices(this.#clock, byteLengthOf(pieces))));
    await pipeline(Readable.from(inPages(pieces, this.#clock)), response);
    return true;
  }
}

function headersFor(bytes: number): Record<string, string | number> {
  return { 'Content-Type': SYNC_MEDIA_TYPE, 'Content-Length': bytes, 'Cache-Control': 'no-cache' };
}
