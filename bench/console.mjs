// Caches every county of the demo's forest, then measures the console's map of them and how long it holds up queries.
// Usage: node bench/console.mjs
import { get } from 'node:http';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { settingsFrom } from '../dist/config/load.js';
import { startService } from '../dist/server/service.js';
import { askAboutEach, countyForest } from './county-forest.mjs';

const ROUNDS = 21;

const forest = await countyForest();
const ports = { listen: '127.0.0.1:0', admin: { listen: '127.0.0.1:0' }, dns: { servers: ['127.0.0.1:9'] } };
const settings = await settingsFrom({ name: 'resolver.example', ...ports, ...forest.config, cache: { audit: 0 } });
const service = await startService(settings, { exchange() {}, event() {} });
await askAboutEach(forest.counties, service.assembly.resolver);

const url = `${service.adminUrl}console/map?service=urn:service:sos&bbox=-190,10,-60,72&zoom=5`;
/** @returns {Promise<Buffer[]>} */
const load = () => new Promise((resolve) => get(url, (reply) => resolve(reply.toArray())));
const body = Buffer.concat(await load());
const delay = monitorEventLoopDelay({ resolution: 1 });
const times = [];
delay.enable();
for (let round = 0; round < ROUNDS; round++) {
  const started = performance.now();
  await load();
  times.push(performance.now() - started);
}
delay.disable();
console.log({
  areas: JSON.parse(body.toString()).cache.areas.length,
  replyMB: body.length / 2 ** 20,
  medianMs: times.sort((a, b) => a - b)[ROUNDS >> 1],
  loopDelayMs: { median: delay.percentile(50) / 1e6, p99: delay.percentile(99) / 1e6, most: delay.max / 1e6 },
});
await Promise.all([service.close(), forest.close()]);
