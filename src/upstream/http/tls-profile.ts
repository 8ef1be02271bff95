import { createSecureContext, type SecureContext, type TLSSocket } from 'node:tls';
import { LRUCache } from 'lru-cache';
import type { Clock } from '../../runtime/clock.js';
import type { TlsOptions } from '../transport.js';

/** A session takes a few kilobytes. */
const MAX_SESSIONS = 1024;
/** A resumed session shows no certificate, and gives a new ticket. So the certificate is checked at least this often. */
const MAX_SESSION_MS = 12 * 3_600_000;

interface Session {
  readonly ticket: Buffer;
  /** When the full handshake was, from which it descends. */
  readonly verified: number;
}

let profiles = 0;

/** Whom we trust and who we say we are, with the sessions that were made on those terms. */
export class TlsProfile {
  /** Tells apart the connections of different profiles to one origin. */
  readonly id = ++profiles;
  readonly options: TlsOptions;
  readonly context: SecureContext;
  readonly #clock: Clock;
  /** By origin, since Node does not check the host's name when a session is resumed. */
  readonly #sessions = new LRUCache<string, Session>({ max: MAX_SESSIONS });

  constructor(options: TlsOptions, clock: Clock) {
    const { ca, cert, key, ciphers } = options;
    this.options = options;
    // A network often hands out only the authority that issues its certificates, and not the root above it.
    this.context = createSecureContext({ ca, cert, key, ciphers, minVersion: 'TLSv1.2', allowPartialTrustChain: true });
    this.#clock = clock;
  }

  sessionFor(origin: string): Session | undefined {
    const session = this.#sessions.get(origin);
    return session && this.#clock.now() - session.verified < MAX_SESSION_MS ? session : undefined;
  }

  /** Keeps the tickets that come on a new socket. Node gives them only once the server has been verified. */
  keepSessions(origin: string, socket: TLSSocket, offered: Session | undefined): void {
    socket.on('session', (ticket) => {
      const verified = offered && socket.isSessionReused() ? offered.verified : this.#clock.now();
      this.#sessions.set(origin, { ticket, verified });
    });
  }
}
