import type { Polygon } from '../location/location.js';
import type { TlsOptions } from '../upstream/http/dialer.js';

/** The sources, services and region for which we accept a peer's records. Names and services are in lower case. */
export interface Mandate {
  readonly sources: readonly string[];
  /** Without it, every service. */
  readonly services?: readonly string[];
  /** Without it, every place. */
  readonly region?: readonly Polygon[];
}

export interface Peer extends Mandate {
  readonly name: string;
  /** Whether the name is the peer's own, rather than a default name that another peer could also get. */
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
  /** This resolver's name. */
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

/** Only a full pull shows what a peer no longer has. At the usual interval that is one full pull an hour. */
export const FULL_PULL_EVERY = 12;

/** Whether the peer is limited to some services or a region. */
export function isNarrowed({ services, region }: Mandate): boolean {
  return services !== undefined || region !== undefined;
}

/** Copies only the mandate, so that the peer's token never reaches a worker thread or a hash. */
export function mandateOf({ sources, services, region }: Mandate): Mandate {
  return { sources, services, region };
}
