import { assemble } from '../assemble.js';
import { settingsFrom } from '../config/load.js';
import type { CoverageRecord } from '../coverage/record.js';
import { CoverageTable } from '../coverage/table.js';
import { listen } from '../server/listener.js';
import { lostApp } from '../server/lost-app.js';

export interface ForestServer {
  readonly name: string;
  readonly records: readonly CoverageRecord[];
}

export interface Forest {
  /** As the `servers` key of a configuration has them. */
  readonly servers: Readonly<Record<string, readonly string[]>>;
  close(): Promise<void>;
}

/** Serves each table on a free port of loopback. The servers redirect and never recurse. */
export async function startForest(members: readonly ForestServer[]): Promise<Forest> {
  const started = await Promise.all(members.map(startMember));
  return {
    servers: Object.fromEntries(started.map(({ url }, i) => [members[i].name, [url]])),
    async close() {
      await Promise.all(started.map(({ close }) => close()));
    },
  };
}

async function startMember({ name, records }: ForestServer): Promise<{ url: string; close(): Promise<void> }> {
  // The configuration needs some coverage to be valid. The real table then takes its place.
  const settings = await settingsFrom({ name, recursion: false, coverage: [{ server: name }] });
  const assembly = await assemble({ ...settings, coverage: new CoverageTable(records) });
  const { requestBytes } = settings.config.limits;
  const app = lostApp({ resolver: assembly.resolver, requestBytes, isReady: () => true, onExchange() {}, report() {} });
  const listener = await listen(app, { host: '127.0.0.1', port: 0 });
  return { url: listener.url, close: () => listener.close(0).then(assembly.close) };
}
