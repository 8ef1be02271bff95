import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect as connectTls, createSecureContext, type SecureContext } from 'node:tls';
import type { Clock } from '../../runtime/clock.js';
import { firstSuccess } from '../../runtime/first-success.js';
import type { Hosts } from '../dns/hosts.js';
import { TransportError } from '../transport.js';
import { addressPolicy } from './address-policy.js';

/** For one of a host's addresses, before the next is dialled as well (RFC 8305 §5). */
const HEAD_START_MS = 250;

/** PEM texts. `ca` replaces the usual roots of trust. */
export interface TlsOptions {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly ciphers?: string;
}

/** Opens sockets. It dials only addresses, never names, so what the policy saw is what is reached. */
export class Dialer {
  readonly #hosts: Hosts;
  readonly #clock: Clock;
  readonly #permits: (address: string) => boolean;
  #secureContext: SecureContext;
  readonly #sockets = new Set<Socket>();
  #closed = false;

  constructor(options: { allow: readonly string[]; tls?: TlsOptions }, hosts: Hosts, clock: Clock) {
    this.#secureContext = contextOf(options.tls ?? {});
    this.#permits = addressPolicy(options.allow);
    this.#hosts = hosts;
    this.#clock = clock;
  }

  /** Takes renewed certificates, for new connections only. */
  renew(tls: TlsOptions): void {
    this.#secureContext = contextOf(tls);
  }

  async dial(url: URL, discovered: boolean, signal: AbortSignal): Promise<Socket> {
    const host = url.hostname.replace(/^\[|[\].]$/g, '');
    const addresses = (await this.#hosts.addresses(host)).filter((address) => !discovered || this.#permits(address));
    if (!addresses.length) {
      throw new TransportError('its URL leads to a local address that upstream.allow does not list', false);
    }
    const tries = addresses.map((address) => (abort: AbortSignal) => this.#connect(url, host, address, abort));
    return firstSuccess(this.#clock, HEAD_START_MS, signal, tries);
  }

  /** Ends every socket, whether it is connecting, busy or idle. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#sockets].map((socket) => new Promise((done) => socket.once('close', done).destroy())));
  }

  #connect(url: URL, host: string, address: string, signal: AbortSignal): Promise<Socket> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw new TransportError('the resolver is stopping', false);
      const secure = url.protocol === 'https:';
      const target = { host: address, port: Number(url.port || (secure ? 443 : 80)) };
      const socket: Socket = secure
        ? connectTls({
            ...target,
            secureContext: this.#secureContext,
            servername: isIP(host) ? undefined : host,
            ALPNProtocols: ['http/1.1'],
            // Said outright, so that no variable in the environment can turn it off.
            rejectUnauthorized: true,
            checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
          })
        : connectTcp(target);
      this.#sockets.add(socket.setNoDelay(true));
      signal.addEventListener('abort', () => socket.destroy());
      socket.on('error', reject).once(secure ? 'secureConnect' : 'connect', () => resolve(socket));
      socket.once('close', () => {
        this.#sockets.delete(socket);
        reject(new TransportError('the connection was closed', false));
      });
    });
  }
}

function contextOf({ ca, cert, key, ciphers }: TlsOptions): SecureContext {
  return createSecureContext({ ca, cert, key, ciphers, minVersion: 'TLSv1.2' });
}
