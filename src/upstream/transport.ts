/** All the I/O that asking a server needs. It deals in typed messages, so a simulation needs no XML. */
import type { Answer, Query } from '../lost/messages.js';
import type { Cancellation } from '../runtime/cancellation.js';

/** RFC 3403 §4.1. */
export interface NaptrRecord {
  readonly order: number;
  readonly preference: number;
  readonly flags: string;
  readonly services: string;
  readonly regexp: string;
  readonly replacement: string;
}

export interface NetworkRequest {
  readonly url: string;
  /** The server's name, which selects its TLS and stands in for a `source` that its answer lacks. */
  readonly server: string;
  /** The URL is not from the configuration, so the address policy applies. */
  readonly discovered: boolean;
  readonly query: Query;
  readonly cancellation: Cancellation;
}

/** The same for a transport of the library's user. */
export interface TransportRequest extends Omit<NetworkRequest, 'cancellation'> {
  readonly signal: AbortSignal;
}

/** PEM texts. `ca` replaces the usual roots of trust. */
export interface TlsOptions {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly ciphers?: string;
}

/** By a server's name in lower case. What is not given for it is as for all others. */
export type TlsByServer = Readonly<Record<string, TlsOptions>>;

/** DNS and HTTP, as `upstream/` uses them. `createNetwork` makes the real implementation. */
export interface Network {
  /** `ttl` is in seconds. No such name is an empty list; failing DNS rejects. */
  naptr(name: string): Promise<{ records: NaptrRecord[]; ttl: number }>;
  /** Rejects with a TransportError. Any other error says nothing about the server's health. */
  send(request: NetworkRequest): Promise<Answer>;
  /** Takes renewed certificates, for the queries to come. */
  renew?(tls: TlsOptions, byServer?: TlsByServer): void;
  close(): Promise<void>;
}

/**
 * - `busy`: the server asks for a pause, with HTTP status 429 or 503.
 * - `dropped`: the server took the connection and closed it without a reply, which the query itself may have caused.
 */
export type FaultReason = 'busy' | 'dropped';

/** Its text may reach a client, so it holds no location, credentials or address. */
export class TransportError extends Error {
  /** Some HTTP reply came, which shows that the URL is up. */
  readonly replied: boolean;
  readonly reason: FaultReason | undefined;

  constructor(message: string, replied: boolean, reason?: FaultReason) {
    super(message);
    this.replied = replied;
    this.reason = reason;
  }
}
