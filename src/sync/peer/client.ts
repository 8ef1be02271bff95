/** Our calls to one peer, over HTTPS (RFC 6739 §6). */
import { X509Certificate } from 'node:crypto';
import { Readable } from 'node:stream';
import { rootCertificates } from 'node:tls';
import type { Clock } from '../../runtime/clock.js';
import { withDeadline } from '../../runtime/clock.js';
import { inSlices } from '../../runtime/slices.js';
import type { Hosts } from '../../upstream/dns/hosts.js';
import { causeOf } from '../../upstream/http/client.js';
import { Dialer, type TlsOptions } from '../../upstream/http/dialer.js';
import { ConnectionPool } from '../../upstream/http/pool.js';
import { RejectedMessage } from '../intake/refusal.js';
import type { Peer, SyncOptions } from '../options.js';
import { byteLengthOf, collect, inPages } from '../wire/body.js';
import { SYNC_MEDIA_TYPE } from '../wire/names.js';
import type { Pieces } from '../wire/write.js';

/**
 * A silent peer's expired records become a last resort only once a call has failed, so connecting gets less than
 * `sync.timeout`.
 */
const CONNECT_MS = 10_000;
const TOO_LARGE = 413;

/** The peer gave no LoST-Sync answer. */
export class Unreachable extends Error {
  /** It refused the message for its size. */
  readonly isTooLarge: boolean;

  constructor(message: string, status?: number) {
    super(message);
    this.isTooLarge = status === TOO_LARGE;
  }
}

export class PeerClient {
  readonly #url: URL;
  readonly #peer: Peer;
  readonly #options: SyncOptions;
  readonly #clock: Clock;
  readonly #dialer: Dialer;
  readonly #connections: ConnectionPool;

  constructor(url: string, peer: Peer, options: SyncOptions, hosts: Hosts, clock: Clock) {
    this.#url = new URL(url);
    this.#peer = peer;
    this.#options = options;
    this.#clock = clock;
    this.#dialer = new Dialer({ allow: [], tls: tlsFor(peer, options.tls) }, hosts, clock);
    this.#connections = new ConnectionPool(this.#dialer, clock);
  }

  renew(tls: TlsOptions): void {
    this.#dialer.renew(tlsFor(this.#peer, tls));
  }

  close(): Promise<void> {
    return this.#dialer.close();
  }

  /** The answer's bytes. Throws an Unreachable, or a RejectedMessage if the answer is too large. */
  call(pieces: Pieces, stopping: AbortSignal): Promise<Uint8Array[]> {
    return withDeadline(this.#clock, this.#options.timeout, stopping, (signal) =>
      this.#post(pieces, signal).catch((error: unknown) => {
        if (error instanceof RejectedMessage || error instanceof Unreachable) throw error;
        throw new Unreachable(signal.aborted ? 'no answer came within sync.timeout' : causeOf(error));
      }),
    );
  }

  async #post(pieces: Pieces, signal: AbortSignal): Promise<Uint8Array[]> {
    const { token } = this.#peer;
    const length = await inSlices(this.#clock, byteLengthOf(pieces));
    const { client, socket } = await withDeadline(this.#clock, CONNECT_MS, signal, (connecting) =>
      this.#connections.open(this.#url, false, connecting).catch((error: unknown) => {
        throw connecting.aborted ? new Unreachable('no connection was made in time') : error;
      }),
    );
    try {
      const { statusCode, body } = await client.request({
        method: 'POST',
        path: this.#url.pathname + this.#url.search,
        headers: {
          'content-type': SYNC_MEDIA_TYPE,
          'content-length': String(length),
          accept: SYNC_MEDIA_TYPE,
          'accept-encoding': 'identity',
          'cache-control': 'no-cache',
          'user-agent': 'lost-resolver',
          ...(token !== undefined && { authorization: `Bearer ${token}` }),
        },
        body: Readable.from(inPages(pieces, this.#clock)),
        signal,
        // undici loses a whole answer if the server hangs up during backpressure.
        highWaterMark: this.#options.maxBytes + 1,
      });
      body.on('error', () => {});
      // No redirect is followed: it would hand the token, and the table, to a server that nobody configured.
      if (statusCode < 200 || statusCode > 299) throw new Unreachable(`HTTP status ${statusCode}`, statusCode);
      return await collect(body, this.#options.maxBytes);
    } finally {
      socket.destroy();
    }
  }
}

/** Also trusts the peer's self-signed certificate as its server certificate, on connections to this peer only. */
function tlsFor({ cert }: Peer, tls: TlsOptions): TlsOptions {
  const own = cert === undefined ? undefined : new X509Certificate(cert);
  if (!own?.verify(own.publicKey)) return tls;
  return { ...tls, ca: [...(tls.ca ? [tls.ca] : rootCertificates), own.toString()].join('\n') };
}
