import { assemble } from '../../assemble.js';
import { settingsFrom } from '../../config/load.js';
import { ConfigError } from '../../config/problems.js';
import { listen } from '../../server/http/listener.js';
import { lostApp } from '../../server/lost/app.js';
import { seeded } from '../random.js';
import { tableWith } from './boundaries.js';
import { MAX_PORT } from './check-options.js';
import { drawFrom, withFaults } from './faults.js';
import type { ForestServer } from './server.js';
import type { Faults, Forest, Listening } from './types.js';

interface Running {
  readonly url: string;
  close(): Promise<void>;
}

/**
 * Serves each table on loopback. The first member is the guide. The servers redirect and never recurse.
 * Throws a ConfigError for options that do not fit the members, and a StartError.
 */
export async function serveForest(
  members: readonly ForestServer[],
  { port = 0, tls, ...faults }: Faults & Listening = {},
): Promise<Forest> {
  if (port && port + members.length - 1 > MAX_PORT) {
    throw new ConfigError([`the forest needs ${members.length} ports from ${port} on; choose a lower port`]);
  }
  const faulty = faults.only?.map((name) => memberCalled(name, members)) ?? members;
  // Time starts with the first query, so that an outage meets a load test at the same moment in every run.
  let firstQueryAt: number | undefined;
  const elapsed = (): number => {
    firstQueryAt ??= performance.now();
    return performance.now() - firstQueryAt;
  };
  const started: Running[] = [];
  const close = async (): Promise<void> => {
    await Promise.all(started.splice(0).map((member) => member.close()));
  };
  try {
    for (const [i, member] of members.entries()) {
      started.push(
        await startMember(member, faulty.includes(member) ? faults : {}, { port: port && port + i, tls }, elapsed),
      );
    }
  } catch (error) {
    await close();
    throw error;
  }
  return {
    coverage: [{ server: members[0].name }],
    servers: Object.fromEntries(started.map(({ url }, i) => [members[i].name, [url]])),
    close,
  };
}

function memberCalled(wanted: string, members: readonly ForestServer[]): ForestServer {
  const member = members.find(({ name }) => [name, name.split('.')[0]].includes(wanted.toLowerCase()));
  if (member) return member;
  throw new ConfigError([`the forest has no server ${wanted}; it has ${members.map(({ name }) => name).join(', ')}`]);
}

async function startMember(
  { name, records }: ForestServer,
  faults: Faults,
  { port = 0, tls }: Listening,
  elapsed: () => number,
): Promise<Running> {
  const { boundaries = 'true', seed = 1 } = faults;
  const ttl = faults.ttl === 'no-cache' ? 0 : faults.ttl;
  const ttlRandom = seeded(seed, `ttl ${name}`);
  const coverage = tableWith(
    boundaries,
    records.map((record) =>
      record.kind === 'uri' && ttl !== undefined ? { ...record, ttl: drawFrom(ttl, ttlRandom) } : record,
    ),
  );
  // The configuration needs some coverage to be valid. The real table then takes its place.
  const settings = await settingsFrom({ name, recursion: false, coverage: [{ server: name }] });
  const assembly = await assemble({ ...settings, coverage });
  const { requestBytes } = settings.config.limits;
  const app = lostApp({
    resolver: assembly.resolver,
    requestBytes,
    isReady: () => true,
    onExchange: elapsed,
    report() {},
  });
  try {
    const faulty = withFaults(app, name, faults, seeded(seed, name), elapsed);
    const listener = await listen(faulty, { host: '127.0.0.1', port }, { tls });
    return { url: listener.url, close: () => listener.close(0).then(assembly.close) };
  } catch (error) {
    await assembly.close();
    throw error;
  }
}
