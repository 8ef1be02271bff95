/** What a caller tells the upstream side about one question, and what it hears back. */
import type { Answer } from '../lost/messages.js';

export interface Attempt {
  /** Clock time. */
  readonly deadline: number;
  /** Servers for `LoST-Validation` come first (RFC 8917). */
  readonly validation: boolean;
  /** Called at most once, when all the targets are known to be down. The attempt goes on, and they may come back. */
  readonly onDown?: () => void;
  /** The name with which these targets have signed their <via> before. `Upstream.isDown` then knows them by it too. */
  readonly alias?: string;
  /** Not called once the outcome is known. */
  readonly report?: (step: UpstreamStep) => void;
}

export type AskResult =
  /** A response, a redirect, or an error that speaks of the location. */
  | 'ok'
  /** A LoST error that says only that the server could not or would not tell. */
  | 'failure'
  /** An HTTP error, or garbage. */
  | 'unusable'
  /** No HTTP reply came: no address, a forbidden one, or a failure of TCP or TLS. */
  | 'unreachable'
  | 'timeout'
  /** Not sent: the URL is down and another caller's attempt failed, or it has too many callers. */
  | 'skipped'
  /** Another URL answered first. */
  | 'overtaken';

export type DnsResult = 'ok' | 'none' | 'stale' | 'failed';

export type UpstreamStep =
  | {
      readonly step: 'dns';
      readonly server: string;
      readonly result: DnsResult;
      readonly urls: readonly string[];
      readonly ms: number;
    }
  | {
      readonly step: 'ask';
      readonly server: string;
      readonly url: string;
      readonly result: AskResult;
      readonly ms: number;
    };

export type FailureKind = 'serverError' | 'serverTimeout';

export type Outcome =
  | { readonly target: string; readonly server: string; readonly answer: Answer }
  | { readonly failure: FailureKind; readonly message: string };

/** A URL fit for a trace or a log. Secrets are kept in its user part or its query string. */
export function withoutCredentials(url: string): string {
  if (!/[@?#]/.test(url)) return url;
  if (!URL.canParse(url)) return 'an invalid URL';
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}
