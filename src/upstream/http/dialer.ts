import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect as connectTls } from 'node:tls';
import { isDeepStrictEqual } from 'node:util';
import type { Clock } from '../../runtime/clock.js';
import { firstSuccess } from '../../runtime/first-success.js';
import type { Hosts } from '../dns/hosts.js';
import { type TlsByServer, type TlsOptions, TransportError } from '../transport.js';
import { addressPolicy } from './address-policy.js';
import { TlsProfile } from './tls-profile.js';

export type { TlsOptions };

/** For one of a host's addresses, before the next is dialled as well (RFC 8305 §5). */
const HEAD_START_MS = 250;
/** Between TCP's probes of an idle connection. They keep a firewall from forgetting it, and find out if one has. */
const TCP_PROBE_MS = 15_000;

export interface DialerOptions {
  readonly allow: readonly string[];
  readonly tls?: TlsOptions;
  readonly tlsByServer?: TlsByServer;
}

export interface Dialed {
  readonly socket: Socket;
  readonly address: string;
}

/** Opens sockets. It dials only addresses, never names, so what the policy saw is what is reached. */
export class Dialer {
  readonly #hosts: Hosts;
  readonly #clock: Clock;
  readonly #permits: (address: string) => boolean;
  #tls: TlsProfile;
  #tlsByServer = new Map<string, TlsProfile>();
  readonly #sockets = new Set<Socket>();
  #closed = false;

  constructor({ allow, tls = {}, tlsByServer }: DialerOptions, hosts: Hosts, clock: Clock) {
    this.#permits = addressPolicy(allow);
    this.#hosts = hosts;
    this.#clock = clock;
    this.#tls = new TlsProfile(tls, clock);
    this.renew(tls, tlsByServer);
  }

  /** Takes renewed certificates. A profile that has not changed stays, with its sessions and connections. */
  renew(tls: TlsOptions, byServer: TlsByServer = {}): void {
    const renewed = (old: TlsProfile | undefined, options: TlsOptions): TlsProfile =>
      old && isDeepStrictEqual(old.options, options) ? old : new TlsProfile(options, this.#clock);
    this.#tls = renewed(this.#tls, tls);
    this.#tlsByServer = new Map(
      Object.entries(byServer).map(([name, own]) => [name, renewed(this.#tlsByServer.get(name), { ...tls, ...own })]),
    );
  }

  tlsFor(server = ''): TlsProfile {
    return this.#tlsByServer.get(server.toLowerCase()) ?? this.#tls;
  }

  async dial(url: URL, discovered: boolean, tls: TlsProfile, signal: AbortSignal): Promise<Dialed> {
    const all = await this.#hosts.addresses(hostOf(url));
    const addresses = all.filter((address) => !discovered || this.#permits(address));
    if (!addresses.length) {
      throw new TransportError('its URL leads to a local address that upstream.allow does not list', false);
    }
    const tries = addresses.map((address) => async (abort: AbortSignal) => ({
      address,
      socket: await (url.protocol === 'https:'
        ? this.#openTls(url, address, tls, abort)
        : this.#open('connect', abort, () => connectTcp({ host: address, port: Number(url.port || 80) }))),
    }));
    return firstSuccess(this.#clock, HEAD_START_MS, signal, tries);
  }

  /** Whether the URL's host still has this address, as far as is known without waiting. */
  stillLeadsTo(url: URL, address: string): boolean {
    return this.#hosts.known(hostOf(url)).includes(address);
  }

  /** Ends every socket, whether it is connecting, busy or idle. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#sockets].map((socket) => new Promise((done) => socket.once('close', done).destroy())));
  }

  async #openTls(url: URL, address: string, tls: TlsProfile, signal: AbortSignal, resume = true): Promise<Socket> {
    const host = hostOf(url);
    const session = resume ? tls.sessionFor(url.origin) : undefined;
    try {
      return await this.#open('secureConnect', signal, () => {
        const socket = connectTls({
          host: address,
          port: Number(url.port || 443),
          secureContext: tls.context,
          session: session?.ticket,
          servername: isIP(host) ? undefined : host,
          ALPNProtocols: ['http/1.1'],
          // Said outright, so that no variable in the environment can turn it off.
          rejectUnauthorized: true,
          checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
        });
        tls.keepSessions(url.origin, socket, session);
        return socket;
      });
    } catch (error) {
      if (!session || signal.aborted || (error as NodeJS.ErrnoException).syscall === 'connect') throw error;
      // Some servers that ask for a client's certificate give out tickets, and then fail the handshake that brings one.
      return this.#openTls(url, address, tls, signal, false);
    }
  }

  #open(ready: 'connect' | 'secureConnect', signal: AbortSignal, connect: () => Socket): Promise<Socket> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw new TransportError('the resolver is stopping', false);
      const socket = connect();
      this.#sockets.add(socket.setNoDelay(true));
      signal.addEventListener('abort', () => socket.destroy());
      socket.on('error', reject).once(ready, () => resolve(socket.setKeepAlive(true, TCP_PROBE_MS)));
      socket.once('close', () => {
        this.#sockets.delete(socket);
        reject(new TransportError('the connection was closed', false));
      });
    });
  }
}

function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|[\].]$/g, '');
}
