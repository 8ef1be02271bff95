/** Loads a configuration and the files that it names, or lists every problem in them. */
import { dirname, resolve } from 'node:path';
import type { ReadOptions } from '../coverage/files/read.js';
import type { CoverageRecord } from '../coverage/records/record.js';
import { CoverageTable } from '../coverage/table/table.js';
import { causesOf, isObject } from '../input/objects.js';
import { InputError, keyPath, type Problem } from '../input/problems.js';
import { readTextFile } from '../input/text-file.js';
import type { PrefillPlan } from '../prefill/prefill.js';
import { systemClock } from '../runtime/clock.js';
import { inSlices } from '../runtime/slices.js';
import { withEnvironment } from './environment.js';
import { readLogEvents } from './log-events.js';
import { readPrefill } from './prefill.js';
import { ConfigError, Problems } from './problems.js';
import { type RecordsContext, readRecords } from './records.js';
import { type Config, configSchema } from './schema.js';
import { tlsSchema } from './servers.js';
import { readSync, type SyncFiles } from './sync.js';
import { readTls, type Tls } from './tls.js';
import { parseYaml } from './yaml.js';

export { ConfigError };

export interface Settings {
  readonly config: Config;
  readonly coverage: CoverageTable;
  /** Holds only `uri` records. */
  readonly fallback: CoverageTable;
  /** PEM texts. */
  readonly upstreamTls: Tls;
  /** Of the entries of `servers` that have `tls`. */
  readonly tlsByServer: Readonly<Record<string, Tls>>;
  readonly redisTls?: Tls;
  /** Its `ca` is `tls.clientCa`. */
  readonly serverTls?: Tls;
  /** The PEM texts of `logEvents.sign`. */
  readonly logEventKey?: { readonly cert: string; readonly key: string };
  /** Undefined without peers. */
  readonly sync?: SyncFiles;
  readonly prefill?: PrefillPlan;
  /** What reading the files found doubtful. */
  readonly warnings: readonly Problem[];
}

/** What could be read of a configuration, whatever is wrong with it. */
export interface Draft {
  /** Undefined if a key is wrong. */
  readonly config: Config | undefined;
  readonly coverage: CoverageRecord[];
  readonly fallback: CoverageRecord[];
  readonly upstreamTls: Tls;
  readonly tlsByServer: Readonly<Record<string, Tls>>;
  readonly redisTls?: Tls;
  readonly serverTls?: Tls;
  readonly sync?: SyncFiles;
  readonly logEventKey?: Settings['logEventKey'];
  readonly prefill?: PrefillPlan;
  readonly problems: Problems;
}

/** Reads a YAML file and the files that it names. Throws a ConfigError with all their problems. */
export async function loadSettings(file: string, options: ReadOptions = {}): Promise<Settings> {
  return settingsOf(await loadDraft(file, options));
}

/**
 * The same from a plain object, whose relative paths start at `directory`.
 * @example await settingsFrom({ name: 'resolver.example', coverage: [{ server: 'guide.example' }] })
 */
export async function settingsFrom(input: unknown, directory = '.', options: ReadOptions = {}): Promise<Settings> {
  const problems = new Problems(() => undefined);
  return settingsOf(await draftOf(input, { ...options, directory, modified: systemClock.now(), problems }));
}

/** Throws a ConfigError only if the file itself cannot be read as YAML. */
export async function loadDraft(file: string, options: ReadOptions = {}): Promise<Draft> {
  const { text, modified } = await readTextFile(file).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    throw new ConfigError([`${file}: ${error.message}`], [{ place: file, cause: error.message }]);
  });
  const { data, locate } = parseYaml(text, file);
  return draftOf(data, { ...options, directory: dirname(file), modified, problems: new Problems(locate) });
}

async function settingsOf({ config, coverage, fallback, problems, ...certificates }: Draft): Promise<Settings> {
  if (!config || problems.any) throw problems.toError();
  const tableOf = (records: CoverageRecord[]) => inSlices(systemClock, CoverageTable.inSteps(records));
  const { warnings } = problems;
  return { config, coverage: await tableOf(coverage), fallback: await tableOf(fallback), warnings, ...certificates };
}

async function draftOf(written: unknown, context: RecordsContext): Promise<Draft> {
  const { directory, problems } = context;
  // Keys whose variable could not be filled in. The schema would report each of them a second time.
  const unfilled = new Set<string>();
  const input = withEnvironment(written, (path, cause) => {
    // A lone value may stand for a list of one, and the schema then reports it as item 0.
    unfilled.add(keyPath(path)).add(keyPath([...path, 0]));
    problems.at(path, cause);
  });
  const parsed = configSchema.safeParse(input);
  for (const { path, cause } of parsed.error ? causesOf(parsed.error) : []) {
    if (!unfilled.has(keyPath(path))) problems.at(path, cause);
  }
  if (parsed.data) checkPorts(parsed.data, problems);

  const keys = isObject(input) ? input : {};
  const coverage = await readRecords('coverage', keys.coverage, context);
  const fallback = await readRecords('fallback', keys.fallback, context);
  for (const record of fallback) {
    if (record.kind !== 'uri') {
      problems.report(record.origin, 'a fallback record needs a uri, since it is for when servers fail');
    } else if (record.at && !record.region) {
      problems.report(record.origin, 'has a point but no area, so as a fallback it would never answer');
    }
  }
  const tlsFiles = tlsSchema.safeParse(isObject(keys.upstream) && keys.upstream.tls).data ?? {};
  const tls = withAbsolute(tlsFiles, ['ca', 'cert', 'key'], directory);
  const upstreamTls = await readTls(tls, ['upstream', 'tls'], problems);
  const readPems = (files: Tls | undefined, path: string[], caKey?: string): Promise<Tls> | undefined =>
    files && readTls(withAbsolute(files, ['ca', 'cert', 'key'], directory), path, problems, caKey);
  const tlsByServer: Record<string, Tls> = {};
  for (const [name, server] of Object.entries(parsed.data?.servers ?? {})) {
    const own = await readPems(server.tls, ['servers', name, 'tls']);
    if (own) tlsByServer[name] = own;
  }
  const redisTls = await readPems(parsed.data?.cache.redis?.tls, ['cache', 'redis', 'tls']);
  const serverFiles = parsed.data?.tls;
  const serverTls = await readPems(serverFiles && { ...serverFiles, ca: serverFiles.clientCa }, ['tls'], 'clientCa');
  const sync = parsed.data && (await readSync(parsed.data, directory, problems));
  const logEventKey = parsed.data?.logEvents && (await readLogEvents(parsed.data.logEvents, directory, problems));
  const prefill = parsed.data && (await readPrefill(parsed.data, context));

  const config: Config | undefined = parsed.data && {
    ...withAbsolute(parsed.data, ['stateDir'], directory),
    coverage: parsed.data.coverage.map((entry) => withAbsolute(entry, ['file'], directory)),
    fallback: parsed.data.fallback.map((entry) => withAbsolute(entry, ['file'], directory)),
    upstream: { ...parsed.data.upstream, tls },
  };
  return {
    config,
    coverage,
    fallback,
    upstreamTls,
    tlsByServer,
    redisTls,
    serverTls,
    sync,
    logEventKey,
    prefill,
    problems,
  };
}

function checkPorts({ listen, admin }: Config, problems: Problems): void {
  const hosts = [listen.host, admin.listen.host];
  const sameHost = hosts[0] === hosts[1] || hosts.includes('0.0.0.0') || hosts.includes('::');
  if (sameHost && listen.port !== 0 && listen.port === admin.listen.port) {
    problems.at(['listen'], `port ${listen.port} is also that of admin.listen`);
  }
}

function withAbsolute<T extends object>(object: T, keys: readonly (keyof T)[], directory: string): T {
  const given = keys.filter((key) => object[key] !== undefined);
  return { ...object, ...Object.fromEntries(given.map((key) => [key, resolve(directory, String(object[key]))])) };
}
