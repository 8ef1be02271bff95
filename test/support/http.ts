import * as http from 'node:http';
import * as https from 'node:https';
import { onTestFinished } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { recordsOfGeoJson } from '../../src/coverage/records/from-objects.js';
import { readAnswer } from '../../src/lost/reader.js';
import { write } from '../../src/lost/writer.js';
import { startService } from '../../src/server/service.js';
import { Log } from '../../src/server/telemetry/log.js';
import { serveForest } from '../../src/tools/forest/forest.js';
import { findService, geoJson, jagged, SOS } from './places.js';
import { SHERIFF } from './valley.js';

/** One HTTP exchange on a connection of its own. A body that is a list is sent in chunks. */
export function exchange(url, { body = [], ...options } = {}) {
  return new Promise((resolve, reject) => {
    const outgoing = (String(url).startsWith('https') ? https : http)
      .request(url, { agent: false, ...options }, async (reply) => {
        const text = Buffer.concat(await reply.toArray()).toString();
        resolve({ status: reply.statusCode, headers: reply.headers, text });
      })
      .on('error', reject);
    if (!Array.isArray(body)) return outgoing.end(body);
    for (const chunk of body) outgoing.write(chunk);
    outgoing.end();
  });
}

export async function askAt(url, location, more, options) {
  const reply = await exchange(url, { method: 'POST', body: write(findService(location, more)), ...options });
  const answer = readAnswer(reply.text, 'unnamed.example');
  return { ...reply, answer, uri: answer.mappings?.[0].uris[0], error: answer.exceptions?.[0].kind };
}

/** A real tree on loopback that maps the valley's county, and the configuration of a resolver before it. */
export async function valleyConfig() {
  const records = recordsOfGeoJson(JSON.parse(geoJson([{ service: SOS, uri: SHERIFF }, jagged(10, 20, 11, 21)])));
  const forest = await serveForest([{ name: 'tree.example', records }]);
  onTestFinished(forest.close);
  return {
    name: 'resolver.example',
    listen: '127.0.0.1:0',
    admin: { listen: '127.0.0.1:0' },
    coverage: [{ server: 'tree.example' }],
    servers: forest.servers,
    dns: { servers: ['127.0.0.1:9'] },
  };
}

/** A resolver on real ports. `change` alters what a reload will read. */
export async function service(config = {}) {
  const written = { ...(await valleyConfig()), ...config };
  const load = () => settingsFrom(written);
  const settings = await load();
  const lines = [];
  const running = await startService(
    settings,
    new Log(settings.config.log, { write: (line) => lines.push(JSON.parse(line)) }),
    load,
  );
  onTestFinished(running.close);
  return {
    ...running,
    lines,
    change: (keys) => Object.assign(written, keys),
    ask: (location, more) => askAt(running.url, location, more),
    admin: (method, path, headers) => exchange(new URL(path, running.adminUrl), { method, headers }),
  };
}
