/**
 * TLS towards Redis. Node sends no server name (SNI) unless it is given one, and a proxy before Redis may go by it.
 * ioredis has one set of TLS options for all the hosts of a Cluster or of sentinels, so each gets its name here.
 */
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { type Cluster, type Redis, type RedisOptions, type SentinelAddress, SentinelConnector } from 'ioredis';

/** PEM texts. Empty for TLS with the system's authorities. */
export interface RedisTls {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

/** Without a host, the options name none. */
export function tlsOptionsFor(tls: RedisTls | ConnectionOptions, host?: string): ConnectionOptions {
  return { ...tls, ...nameOf(host), minVersion: 'TLSv1.2', allowPartialTrustChain: true };
}

/** A node's client connects only at its first command, which is after this event. */
export function nameClusterNodes(cluster: Cluster, tls: RedisTls): void {
  cluster.on('+node', ({ options }: Redis) => {
    options.tls = tlsOptionsFor(tls, options.host);
  });
}

export function sentinelTlsOptions(tls: RedisTls): RedisOptions {
  return {
    sentinelTLS: tlsOptionsFor(tls),
    enableTLSForSentinelMode: true,
    Connector: NamingConnector as unknown as RedisOptions['Connector'],
    // What this gives for the master's address goes into the options of the connection to it.
    natMap(address) {
      const colon = address.lastIndexOf(':');
      const host = address.slice(0, colon);
      return { host, port: Number(address.slice(colon + 1)), ...nameOf(host) };
    },
  };
}

/** `connectToSentinel` is private to ioredis, so test/server/redis-tls.test.ts checks that this still works. */
const Connector = SentinelConnector as unknown as new (
  options: RedisOptions,
) => { readonly options: RedisOptions; connectToSentinel(sentinel: SentinelAddress, options?: RedisOptions): unknown };

class NamingConnector extends Connector {
  override connectToSentinel(sentinel: SentinelAddress, options?: RedisOptions): unknown {
    const tls = tlsOptionsFor(this.options.sentinelTLS ?? {}, sentinel.host);
    return super.connectToSentinel(sentinel, { ...options, tls });
  }
}

/** An address is no server name (RFC 6066 §3). */
function nameOf(host: string | undefined): { servername: string } | undefined {
  return host && !isIP(host) ? { servername: host } : undefined;
}
