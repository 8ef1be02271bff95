/** What `sender.ts` and `thread.ts` tell each other. */
import type { Transcript } from '../lost/transcript.js';
import type { TlsOptions } from '../upstream/http/dialer.js';
import type { Identity } from './event.js';
import type { JwsKey } from './jws.js';
import type { DeliveryProgress } from './queue.js';

/** The certificates and keys, which a reload may renew. */
export interface LogEventKeys {
  readonly tls: TlsOptions;
  readonly sign?: JwsKey;
}

export interface LogEventOptions {
  readonly urls: readonly string[];
  readonly identity: Identity;
  readonly dnsServers: readonly string[];
  readonly keys: LogEventKeys;
}

export type ToThread =
  | { readonly type: 'batch'; readonly transcripts: readonly Transcript[] }
  | { readonly type: 'renew'; readonly keys: LogEventKeys }
  | { readonly type: 'stop'; readonly withinMs: number };

export interface FromThread {
  /** In the order of `urls`. */
  readonly progress: readonly DeliveryProgress[];
  /** The message that is now done with, if this replies to one. */
  readonly finished?: 'batch' | 'stop';
}
