import { isDeepStrictEqual } from 'node:util';
import { ConfigError, type Settings } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { isObject } from '../input/objects.js';

export type Reloaded =
  | {
      readonly ok: true;
      readonly records: number;
      /** Keys that differ from those in use, and take effect only at a restart. */
      readonly needsRestart: readonly string[];
    }
  | { readonly ok: false; readonly problems: readonly string[] };

/** The keys that a reload takes up. */
export const RELOADABLE: readonly string[] = [
  'coverage',
  'fallback',
  'servers',
  'clients',
  'log',
  'admin.token',
  'upstream.tls',
  'tls',
];

export interface ReloadParts {
  /** What the process started with. */
  readonly started: Pick<Settings, 'config' | 'redisTls' | 'sync'>;
  /** Undefined where there is no file to read again. */
  readonly load: (() => Promise<Settings>) | undefined;
  /** Must not fail: every step that can fail belongs in `load`. */
  readonly apply: (settings: Settings) => void | Promise<void>;
  readonly onResult: (result: Reloaded) => void;
}

/**
 * Runs one reload at a time. Requests made during a reload share the next, so each sees the files as they were after it
 * was made.
 */
export function reloader({ started, load, apply, onResult }: ReloadParts): () => Promise<Reloaded> {
  const attempt = async (): Promise<Reloaded> => {
    if (!load) return { ok: false, problems: ['this resolver has no configuration file'] };
    const settings = await load();
    const problems = dangersOf(started.config, settings.config);
    if (problems.length > 0) return { ok: false, problems };
    await apply(settings);
    const needsRestart = changedKeys(started.config, settings.config, '');
    if (!isDeepStrictEqual(started.redisTls, settings.redisTls)) needsRestart.push('cache.redis.tls');
    if (!isDeepStrictEqual(started.sync, settings.sync) && !needsRestart.some((key) => key.startsWith('sync')))
      needsRestart.push('sync');
    return { ok: true, records: settings.coverage.records.length, needsRestart };
  };
  let running: Promise<unknown> = Promise.resolve();
  let waiting: Promise<Reloaded> | undefined;
  return () => {
    waiting ??= running.then(async () => {
      running = waiting ?? running;
      waiting = undefined;
      const result = await attempt().catch(
        (error: unknown): Reloaded => ({
          ok: false,
          problems: error instanceof ConfigError ? error.problems : [String(error)],
        }),
      );
      onResult(result);
      return result;
    });
    return waiting;
  };
}

/** Changes that would leave a port more open than either configuration says, if only a part of them were applied. */
function dangersOf(started: Config, next: Config): string[] {
  const dangers: string[] = [];
  if (
    started.admin.token !== undefined &&
    next.admin.token === undefined &&
    !isDeepStrictEqual(started.admin.listen, next.admin.listen)
  ) {
    dangers.push('admin.token: cannot be removed while the admin port stays where it is; restart instead');
  }
  if (!started.tls !== !next.tls) dangers.push('tls: turning it on or off needs a restart');
  else if (!started.tls?.clientCa !== !next.tls?.clientCa)
    dangers.push('tls.clientCa: adding or removing it needs a restart');
  return dangers;
}

function changedKeys(before: unknown, after: unknown, key: string): string[] {
  if (RELOADABLE.includes(key) || isDeepStrictEqual(before, after)) return [];
  // Sections are one level deep, and what lies below is one value.
  if (!isObject(before) || !isObject(after) || key.includes('.') || key === 'listen') return [key];
  const names = new Set([...Object.keys(before), ...Object.keys(after)]);
  return [...names].flatMap((name) => changedKeys(before[name], after[name], key ? `${key}.${name}` : name));
}
