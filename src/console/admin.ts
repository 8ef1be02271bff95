/** Requests to the admin port, and the token that they may need. */
import { byId } from './dom.js';

const TOKEN_KEY = 'lost-resolver token';
/** Longer than a query's deadline or the reload of a large table. */
const TIMEOUT_MS = 120_000;

export class AdminError extends Error {
  readonly problems: readonly string[];

  constructor(message: string, problems: readonly string[] = []) {
    super(message);
    this.problems = problems;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

let unlocking: Promise<void> | undefined;

/** Shows the token's form in the place of the console. All requests that need the token wait for the same form. */
function askForToken(problem: string): Promise<void> {
  unlocking ??= new Promise((resolve) => {
    const [form, input] = [byId('unlock'), byId<HTMLInputElement>('token')];
    const covered = ['console', 'starting', 'glance'].map(byId).filter((part) => !part.hidden);
    const show = (shown: boolean): void => {
      form.hidden = !shown;
      byId('gate').hidden = !shown && covered.includes(byId('console'));
      for (const part of covered) part.hidden = shown;
    };
    show(true);
    byId('token-problem').textContent = problem;
    input.focus();
    form.onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(TOKEN_KEY, input.value.trim());
      input.value = '';
      show(false);
      unlocking = undefined;
      resolve();
    };
  });
  return unlocking;
}

export async function unlock(): Promise<void> {
  if (document.documentElement.dataset.locked === 'true' && !sessionStorage.getItem(TOKEN_KEY)) await askForToken('');
}

interface Options {
  readonly body?: unknown;
  readonly signal?: AbortSignal;
  readonly timeout?: number;
}

/** Paths are relative, so that the page also works under a proxy's prefix. */
export async function admin<Reply>(method: string, path: string, options: Options = {}): Promise<Reply> {
  const { body, signal, timeout = TIMEOUT_MS } = options;
  const token = sessionStorage.getItem(TOKEN_KEY);
  const response = await fetch(path, {
    method,
    headers: { ...(token && { Authorization: `Bearer ${token}` }) },
    body: body === undefined ? undefined : JSON.stringify(body),
    cache: 'no-store',
    signal: AbortSignal.any([AbortSignal.timeout(timeout), ...(signal ? [signal] : [])]),
  }).catch(() => {
    throw new AdminError('the resolver does not answer');
  });
  if (response.status === 401) {
    // Another request may have got a new token meanwhile.
    if (unlocking || token === sessionStorage.getItem(TOKEN_KEY)) {
      sessionStorage.removeItem(TOKEN_KEY);
      await askForToken(token ? 'The resolver refused that token. Try again.' : '');
    }
    return admin(method, path, options);
  }
  const reply: unknown = await response.json().catch(() => undefined);
  if (response.ok && reply) return reply as Reply;
  const { error, problems } = (reply ?? {}) as { error?: string; problems?: string[] };
  throw new AdminError(error ?? `the reply could not be read (HTTP ${response.status})`, problems);
}
