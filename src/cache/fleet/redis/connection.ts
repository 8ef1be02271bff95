import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { nameClusterNodes, type RedisTls, sentinelTlsOptions, tlsOptionsFor } from './tls.js';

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
  readonly tls?: RedisTls;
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
  const { server, cluster, sentinels, name, username, password, sentinelUsername, sentinelPassword, tls } = target;
  const common = {
    username: userOf(username, password),
    password,
    tls: tls && tlsOptionsFor(tls, server?.host),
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
    const client = new Cluster([...cluster], {
      redisOptions: common,
      enableOfflineQueue: false,
      enableReadyCheck: false,
      clusterRetryStrategy: retry,
      maxRedirections: 2,
      // Certificates name hosts, so the names are not to be replaced by their addresses.
      dnsLookup: (host, done) => done(null, host),
    });
    if (tls) nameClusterNodes(client, tls);
    return client;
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
    ...(tls && sentinelTlsOptions(tls)),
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
