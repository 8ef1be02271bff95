import { assemble } from '../../assemble.js';
import { settingsFrom } from '../../config/load.js';
import type { CoverageRecord } from '../../coverage/records/record.js';
import { CoverageTable } from '../../coverage/table/table.js';
import { listen } from '../../server/http/listener.js';
import { lostApp } from '../../server/lost/app.js';
import { seeded } from '../random.js';
import { drawFrom, withFaults } from './faults.js';
import type { Faults, Forest } from './types.js';

export interface ForestServer {
  readonly name: string;
  readonly records: readonly CoverageRecord[];
}

interface Running {
  readonly url: string;
  close(): Promise<void>;
}

/**
 * Serves each table on loopback: on free ports, or on `port` and those after it. The first member is the guide.
 * The servers redirect and never recurse.
 */
export async function serveForest(members: readonly ForestServer[], faults: Faults = {}, port = 0): Promise<Forest> {
  const started: Running[] = [];
  const close = async (): Promise<void> => {
    await Promise.all(started.splice(0).map((member) => member.close()));
  };
  try {
    for (const [i, member] of members.entries()) started.push(await startMember(member, faults, port && port + i));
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

async function startMember({ name, records }: ForestServer, faults: Faults, port: number): Promise<Running> {
  const { ttl, seed = 1 } = faults;
  const ttlRandom = seeded(seed, `ttl ${name}`);
  const coverage = new CoverageTable(
    records.map((record) =>
      record.kind === 'uri' && ttl !== undefined ? { ...record, ttl: drawFrom(ttl, ttlRandom) } : record,
    ),
  );
  // The configuration needs some coverage to be valid. The real table then takes its place.
  const settings = await settingsFrom({ name, recursion: false, coverage: [{ server: name }] });
  const assembly = await assemble({ ...settings, coverage });
  const { requestBytes } = settings.config.limits;
  const app = lostApp({ resolver: assembly.resolver, requestBytes, isReady: () => true, onExchange() {}, report() {} });
  try {
    const listener = await listen(withFaults(app, name, faults, seeded(seed, name)), { host: '127.0.0.1', port });
    return { url: listener.url, close: () => listener.close(0).then(assembly.close) };
  } catch (error) {
    await assembly.close();
    throw error;
  }
}
