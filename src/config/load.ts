/** From a configuration to all that a resolver needs from disk, or to all that is wrong with it. */
import { dirname, resolve } from 'node:path';
import { causesOf, isObject } from '../coverage/objects.js';
import { keyPath, Refusal } from '../coverage/problems.js';
import { CoverageTable } from '../coverage/table.js';
import { readTextFile } from '../coverage/text-file.js';
import { systemClock } from '../runtime/clock.js';
import { withEnvironment } from './environment.js';
import { ConfigError, Problems } from './problems.js';
import { type Reading, readRecords } from './records.js';
import { type Config, configSchema, tlsSchema } from './schema.js';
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
  readonly redisTls?: Tls;
}

/** Reads a YAML file and the files that it names. Throws a ConfigError with all their problems. */
export async function loadSettings(file: string): Promise<Settings> {
  const { text, modified } = await readTextFile(file).catch((error: unknown) => {
    throw error instanceof Refusal ? new ConfigError([`${file}: ${error.message}`]) : error;
  });
  const { data, locate } = parseYaml(text, file);
  return settle(data, { directory: dirname(file), modified, problems: new Problems(locate) });
}

/**
 * The same from a plain object, whose relative paths start at `directory`.
 * @example await settingsFrom({ name: 'resolver.example', coverage: [{ server: 'guide.example' }] })
 */
export function settingsFrom(input: unknown, directory = '.'): Promise<Settings> {
  return settle(input, { directory, modified: systemClock.now(), problems: new Problems(() => undefined) });
}

async function settle(written: unknown, reading: Reading): Promise<Settings> {
  const { directory, problems } = reading;
  const unfilled = new Set<string>();
  const input = withEnvironment(written, (path, cause) => {
    // A lone value may stand for a list of one, and is then found wanting as its first item.
    unfilled.add(keyPath(path)).add(keyPath([...path, 0]));
    problems.at(path, cause);
  });
  const parsed = configSchema.safeParse(input);
  for (const { path, cause } of parsed.error ? causesOf(parsed.error) : []) {
    if (!unfilled.has(keyPath(path))) problems.at(path, cause);
  }
  if (parsed.data) checkPorts(parsed.data, problems);

  const keys = isObject(input) ? input : {};
  const coverage = await readRecords('coverage', keys.coverage, reading);
  const fallback = await readRecords('fallback', keys.fallback, reading);
  for (const { kind, origin } of fallback) {
    if (kind !== 'uri') problems.report(origin, 'a fallback record needs a uri, since it is for when servers fail');
  }
  const tlsFiles = tlsSchema.safeParse(isObject(keys.upstream) && keys.upstream.tls).data ?? {};
  const tls = withAbsolute(tlsFiles, ['ca', 'cert', 'key'], directory);
  const upstreamTls = await readTls(tls, ['upstream', 'tls'], problems);
  const redisFiles = parsed.data?.cache.redis?.tls;
  const redisTls =
    redisFiles &&
    (await readTls(withAbsolute(redisFiles, ['ca', 'cert', 'key'], directory), ['cache', 'redis', 'tls'], problems));

  if (!parsed.success || problems.any) throw problems.toError();
  const config: Config = {
    ...withAbsolute(parsed.data, ['stateDir'], directory),
    coverage: parsed.data.coverage.map((entry) => withAbsolute(entry, ['file'], directory)),
    fallback: parsed.data.fallback.map((entry) => withAbsolute(entry, ['file'], directory)),
    upstream: { ...parsed.data.upstream, tls },
  };
  return {
    config,
    coverage: new CoverageTable(coverage),
    fallback: new CoverageTable(fallback),
    upstreamTls,
    redisTls,
  };
}

function checkPorts({ listen, admin }: Config, problems: Problems): void {
  const sameHost = [admin.listen.host, '0.0.0.0', '::'].includes(listen.host);
  if (sameHost && listen.port !== 0 && listen.port === admin.listen.port) {
    problems.at(['listen'], `port ${listen.port} is also that of admin.listen`);
  }
}

function withAbsolute<T extends object>(object: T, keys: readonly (keyof T)[], directory: string): T {
  const given = keys.filter((key) => object[key] !== undefined);
  return { ...object, ...Object.fromEntries(given.map((key) => [key, resolve(directory, String(object[key]))])) };
}
