import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { Cluster, Redis, type RedisOptions } from 'ioredis';

interface Address {
  readonly host: string;
  readonly port: number;
}

/** Exactly one of `server`, `cluster` and `sentinels` is given. */
export interface RedisTarget {
  readonly server?: Address & { readonly db: number };
  readonly cluster?: readonly Address[];
  readonly sentinels?: readonly Address[];
  readonly name?: string;
  readonly username?: string;
  readonly password?: string;
  readonly sentinelUsername?: string;
  readonly sentinelPassword?: string;
  /** PEM texts. Empty for TLS with the system's authorities. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

/** Silence for this long ends the connection, and with it every command that waits. */
const SILENCE_MS = 2000;
/** A master that was demoted is left, but a URL that names a replica must not make us reconnect at every write. */
const READ_ONLY_RECONNECT_MS = 5000;

const retry = (attempts: number): number => Math.min(attempts * 100, 500);

/** Given a password alone, a server that needs none makes ioredis print a warning, which is no JSON line. */
const userOf = (username?: string, password?: string): string | undefined => username ?? (password && 'default');

/** ioredis's defaults suit a database. For a cache, a command that cannot be sent now is better dropped. */
export function connectRedis(target: RedisTarget): Redis | Cluster {
  const { server, cluster, sentinels, name, username, password, sentinelUsername, sentinelPassword } = target;
  // Node sends no server name unless it is given one, and a proxy before Redis may go by it.
  const servername = server && !isIP(server.host) ? server.host : undefined;
  const tls: ConnectionOptions | undefined = target.tls && { ...target.tls, servername, minVersion: 'TLSv1.2' };
  const common = {
    username: userOf(username, password),
    password,
    tls,
    protocol: 2,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    connectTimeout: SILENCE_MS,
    socketTimeout: SILENCE_MS,
    commandTimeout: 2 * SILENCE_MS,
    disconnectTimeout: 100,
    // These two send commands that an ACL user may not have.
    enableReadyCheck: false,
    disableClientInfo: true,
  } satisfies RedisOptions;
  if (cluster) {
    return new Cluster([...cluster], {
      redisOptions: common,
      enableOfflineQueue: false,
      enableReadyCheck: false,
      clusterRetryStrategy: retry,
      maxRedirections: 2,
      // Certificates name hosts, so the names are not to be replaced by their addresses.
      dnsLookup: (host, done) => done(null, host),
    });
  }

  let leftAt = -Infinity;
  const reconnectOnError = ({ message }: Error): boolean => {
    if (!message.startsWith('READONLY') || performance.now() - leftAt < READ_ONLY_RECONNECT_MS) return false;
    leftAt = performance.now();
    return true;
  };
  const watched = sentinels && {
    sentinels: [...sentinels],
    name,
    sentinelUsername: userOf(sentinelUsername, sentinelPassword),
    sentinelPassword,
    sentinelTLS: tls,
    enableTLSForSentinelMode: tls !== undefined,
    sentinelRetryStrategy: retry,
    sentinelCommandTimeout: SILENCE_MS / 2,
    failoverDetector: true,
  };
  return new Redis({
    ...common,
    ...server,
    ...watched,
    enableOfflineQueue: false,
    retryStrategy: retry,
    reconnectOnError,
  });
}
