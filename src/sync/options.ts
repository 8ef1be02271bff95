import type { Polygon } from '../location/location.js';
import type { TlsOptions } from '../upstream/http/dialer.js';

/** What a peer may speak for. Names and services are in lower case. */
export interface Mandate {
  readonly sources: readonly string[];
  /** Without it, every service. */
  readonly services?: readonly string[];
  /** Without it, every place. */
  readonly region?: readonly Polygon[];
}

export interface Peer extends Mandate {
  readonly name: string;
  /** The name is its own, and not one that another peer could get by default. */
  readonly isNamed: boolean;
  readonly url?: string;
  /** PEM. */
  readonly cert?: string;
  readonly token?: string;
}

/** PEM texts. */
export interface SigningKey {
  readonly cert: string;
  readonly key: string;
}

/** PEM certificates, by source in lower case. */
export type Signers = ReadonlyMap<string, string>;

/** Durations are milliseconds. */
export interface SyncOptions {
  /** Ours. */
  readonly name: string;
  readonly peers: readonly Peer[];
  readonly signers: Signers;
  readonly sign?: SigningKey;
  readonly interval: number;
  readonly timeout: number;
  readonly maxBytes: number;
  /** How long past its end a record may be a last resort. */
  readonly maxStale: number;
  readonly stateDir?: string;
  readonly dnsServers: readonly string[];
  /** For our calls to peers. */
  readonly tls: TlsOptions;
}

/** Only a full pull shows what a peer no longer has. At the usual interval this makes one an hour. */
export const FULL_PULL_EVERY = 12;

export function isNarrowed({ services, region }: Mandate): boolean {
  return services !== undefined || region !== undefined;
}

/** Without the peer's token, which has no business in a worker thread or a hash. */
export function mandateOf({ sources, services, region }: Mandate): Mandate {
  return { sources, services, region };
}
