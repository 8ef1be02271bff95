import { isDeepStrictEqual } from 'node:util';
import { ConfigError, type Settings } from '../config/load.js';
import { problemLines } from '../config/problems.js';
import type { Config } from '../config/schema.js';
import { compareRecords } from '../coverage/compare/records.js';
import type { CoverageRecord } from '../coverage/records/record.js';
import { isObject } from '../input/objects.js';
import { systemClock } from '../runtime/clock.js';
import { inSlices } from '../runtime/slices.js';

export interface ReloadRequest {
  /** Who asks: the address of an admin request, or the name of a signal. */
  readonly client?: string;
  /** Says what would happen, and changes nothing. */
  readonly dryRun?: boolean;
  /** Lifts `limits.recordLoss`. */
  readonly force?: boolean;
}

/** How the files differ from what is in use. The counts are of the records of `coverage`. */
interface Changes {
  readonly records: number;
  readonly added: number;
  readonly removed: number;
  readonly changed: number;
  /** Where the first few of those are written. */
  readonly examples: Record<'added' | 'removed' | 'changed', string[]>;
  readonly changedKeys: readonly string[];
  /** Keys that differ from those at the start, and take effect only at a restart. */
  readonly needsRestart: readonly string[];
  readonly warnings: readonly string[];
}

/** A refusal has the changes too, if the files could be read. */
export type Reloaded =
  ({ readonly ok: true } & Changes) | ({ readonly ok: false; readonly problems: readonly string[] } & Partial<Changes>);

/** Enough to see what kind of change it is. `diff` shows all. */
const MAX_EXAMPLES = 20;

/** The keys that a reload takes up. */
export const RELOADABLE: readonly string[] = [
  'coverage',
  'fallback',
  'divert',
  'servers',
  'clients',
  'log',
  'admin.token',
  'upstream.tls',
  'tls',
  'logEvents.sign',
  'limits.recordLoss',
  'cache.mode',
  'cache.prefill',
];

export interface ReloadParts {
  /** What the process started with. */
  readonly started: Settings;
  /** Undefined where there is no file to read again. */
  readonly load: (() => Promise<Settings>) | undefined;
  /** Must not fail: every step that can fail belongs in `load`. */
  readonly apply: (settings: Settings) => void | Promise<void>;
  /** Once for each run, with a request for each client that shared it. */
  readonly onResult: (result: Reloaded, requests: readonly ReloadRequest[]) => void;
}

/** The settings without their tables, which must not outlive their use. */
type Keys = Pick<
  Settings,
  'config' | 'serverTls' | 'upstreamTls' | 'tlsByServer' | 'redisTls' | 'sync' | 'logEventKey'
> & { readonly prefillFiles?: string };

interface InUse {
  readonly keys: Keys;
  readonly coverage: readonly CoverageRecord[];
  readonly fallback: readonly CoverageRecord[];
}

interface Run {
  readonly requests: Map<string | undefined, ReloadRequest>;
  readonly result: Promise<Reloaded>;
}

/**
 * Runs one reload at a time. Like requests that are made during a reload share the next, so each sees the files as they
 * were after it was made.
 */
export function reloader({
  started,
  load,
  apply,
  onResult,
}: ReloadParts): (request?: ReloadRequest) => Promise<Reloaded> {
  let inUse = inUseOf(started);
  const atStart = inUse.keys;
  const attempt = async ({ dryRun, force }: ReloadRequest): Promise<Reloaded> => {
    if (!load) return { ok: false, problems: ['this resolver has no configuration file'] };
    const settings = await load();
    const changes = await changesOf(settings, inUse, atStart);
    const problems = [...dangersOf(atStart.config, settings.config), ...(force ? [] : lossOf(inUse, settings))];
    if (problems.length > 0) return { ok: false, problems, ...changes };
    if (!dryRun) {
      await apply(settings);
      inUse = inUseOf(settings);
    }
    return { ok: true, ...changes };
  };
  let last: Promise<unknown> = Promise.resolve();
  const waiting = new Map<string, Run>();
  const enqueue = (kind: string, request: ReloadRequest): Run => {
    const requests: Run['requests'] = new Map();
    const result = last.then(async () => {
      waiting.delete(kind);
      const outcome = await attempt(request).catch(refusalOf);
      onResult(outcome, [...requests.values()]);
      return outcome;
    });
    last = result;
    return { requests, result };
  };
  return (request = {}) => {
    const kind = `${Boolean(request.dryRun)} ${Boolean(request.force)}`;
    const run = waiting.get(kind) ?? enqueue(kind, request);
    waiting.set(kind, run);
    run.requests.set(request.client, request);
    return run.result;
  };
}

function inUseOf(settings: Settings): InUse {
  return { keys: keysOf(settings), coverage: settings.coverage.records, fallback: settings.fallback.records };
}

function keysOf({ config, serverTls, upstreamTls, tlsByServer, redisTls, sync, logEventKey, prefill }: Settings): Keys {
  const prefillFiles = prefill?.filesDigest;
  return { config, serverTls, upstreamTls, tlsByServer, redisTls, sync, logEventKey, prefillFiles };
}

function refusalOf(error: unknown): Reloaded {
  return { ok: false, problems: error instanceof ConfigError ? error.problems : [String(error)] };
}

async function changesOf(next: Settings, inUse: InUse, atStart: Keys): Promise<Changes> {
  const compare = (table: 'coverage' | 'fallback') =>
    inSlices(systemClock, compareRecords(inUse[table], next[table].records));
  const { added, removed, changed } = await compare('coverage');
  const changedKeys = new Set(keysThatDiffer(inUse.keys, keysOf(next)));
  if (Object.values(await compare('fallback')).some(({ length }) => length > 0)) changedKeys.add('fallback');
  const placesOf = (records: readonly CoverageRecord[]) => records.slice(0, MAX_EXAMPLES).map(({ origin }) => origin);
  return {
    records: next.coverage.records.length,
    added: added.length,
    removed: removed.length,
    changed: changed.length,
    examples: { added: placesOf(added), removed: placesOf(removed), changed: placesOf(changed) },
    changedKeys: [...changedKeys],
    needsRestart: keysThatDiffer(atStart, keysOf(next)).filter(
      (key) => !RELOADABLE.some((section) => isIn(key, section)),
    ),
    warnings: problemLines(next.warnings),
  };
}

/** The stricter limit holds, since a configuration that was cut short may have lost its `limits` too. */
function lossOf(inUse: InUse, next: Settings): string[] {
  const limit = Math.min(inUse.keys.config.limits.recordLoss, next.config.limits.recordLoss);
  const [before, after] = [inUse.coverage.length, next.coverage.records.length];
  if (after >= before || (before - after) / before <= limit) return [];
  return [
    `coverage: would fall from ${before} records to ${after}, by more than limits.recordLoss (${limit}) allows; ` +
      'if that is meant, use POST /reload?force=true',
  ];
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

/** A key also differs when a file that it names does, as with a renewed certificate. */
function keysThatDiffer(before: Keys, after: Keys): string[] {
  const keys = pathsThatDiffer(before.config, after.config, '');
  const files = {
    tls: 'serverTls',
    'upstream.tls': 'upstreamTls',
    servers: 'tlsByServer',
    'cache.redis.tls': 'redisTls',
    'cache.prefill': 'prefillFiles',
    sync: 'sync',
    'logEvents.sign': 'logEventKey',
  } as const;
  for (const [section, read] of Object.entries(files)) {
    if (!isDeepStrictEqual(before[read], after[read]) && !keys.some((key) => isIn(key, section))) keys.push(section);
  }
  return keys;
}

function pathsThatDiffer(before: unknown, after: unknown, key: string): string[] {
  if (isDeepStrictEqual(before, after)) return [];
  // Sections are one level deep, and what lies below is one value.
  if (!isObject(before) || !isObject(after) || key.includes('.') || key === 'listen') return [key];
  const names = new Set([...Object.keys(before), ...Object.keys(after)]);
  return [...names].flatMap((name) => pathsThatDiffer(before[name], after[name], key ? `${key}.${name}` : name));
}

function isIn(key: string, section: string): boolean {
  return key === section || key.startsWith(`${section}.`);
}
