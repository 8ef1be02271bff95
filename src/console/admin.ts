/** Requests to the admin port. */
import { currentToken, replaceToken, tokenEntered } from './token.js';

/** Longer than a query's deadline or the reload of a large table. */
const TIMEOUT_MS = 120_000;

export class AdminError extends Error {
  /** Undefined if no reply came. */
  readonly status: number | undefined;
  readonly reply: unknown;

  constructor(message: string, status?: number, reply?: unknown) {
    super(message);
    this.status = status;
    this.reply = reply;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasStatus(error: unknown, status: number): error is AdminError {
  return error instanceof AdminError && error.status === status;
}

interface Options {
  readonly body?: unknown;
  readonly signal?: AbortSignal;
  readonly timeout?: number;
  /** It changes the resolver, so it is not sent again with a new token, which may be entered hours later. */
  readonly once?: boolean;
}

/** Paths are relative, so that the page also works under a proxy's prefix. */
export async function admin<Reply>(method: string, path: string, options: Options = {}): Promise<Reply> {
  const { body, signal, timeout = TIMEOUT_MS, once } = options;
  const token = currentToken();
  const response = await fetch(path, {
    method,
    headers: { ...(token && { Authorization: `Bearer ${token}` }) },
    body: body === undefined ? undefined : JSON.stringify(body),
    cache: 'no-store',
    signal: AbortSignal.any([AbortSignal.timeout(timeout), ...(signal ? [signal] : [])]),
  }).catch(() => undefined);
  if (response?.status === 401) {
    await replaceToken(token);
    if (once) throw new AdminError('the token had changed, so nothing was done', 401);
    return admin(method, path, options);
  }
  const reply: unknown = await response?.json().catch(() => undefined);
  // Nothing is to appear beside the token's form.
  await tokenEntered();
  if (!response) throw new AdminError('the resolver does not answer');
  if (response.ok && reply) return reply as Reply;
  const { error } = (reply ?? {}) as { error?: string };
  throw new AdminError(error ?? `the reply could not be read (HTTP ${response.status})`, response.status, reply);
}
