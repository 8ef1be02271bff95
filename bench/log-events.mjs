// What a hit costs with log events on, at a rate at which every event is delivered.
// Usage (Linux): node bench/log-events.mjs [row...]

import assert from 'node:assert';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cpuMeter } from './cpu.mjs';
import {
  answerWith,
  certificate,
  chosenRows,
  file,
  findService,
  freePort,
  launch,
  post,
  ring,
  serving,
  startResolver,
} from './rig.mjs';

/** Each step sends this many queries at once, and steps follow at this pace: 400 hits a second. */
const [BURST, STEP_MS] = [8, 20];
const [WARM_STEPS, STEPS] = [750, 500];
const agent = new Agent({ keepAlive: true });

/** @param {string} answer */
async function fixed(answer) {
  const port = await freePort();
  const args = [join(import.meta.dirname, 'floor.mjs'), port, file(`${port}.xml`, answer)];
  return (await serving(launch(process.execPath, args), port)).url;
}

/**
 * @param {{ url: string, adminUrl: string }} resolver
 * @param {number} steps
 */
async function askAndDeliver({ url, adminUrl }, steps) {
  for (let step = 0; step < steps; step++) {
    const asked = Array.from({ length: BURST }, (_, i) => post(url, findService(10 + step / 1e4, i / 1e3), agent));
    const [answers] = await Promise.all([Promise.all(asked), sleep(STEP_MS)]);
    assert(
      answers.every((answer) => answer.includes('<uri>')),
      answers[0],
    );
  }
  for (;;) {
    await sleep(200);
    const metrics = await (await fetch(new URL('metrics', adminUrl))).text();
    assert.doesNotMatch(metrics, /^lost_log_events_total.*"dropped"} [1-9]/m, 'events were dropped');
    if (!/^lost_log_events_queued.* [1-9]/m.test(metrics)) return;
  }
}

const tree = await fixed(answerWith(ring(10, 0, 40)));
const services = { urls: [await fixed('"id"'), await fixed('"id"')], agencyId: 'carrier.example' };
const ROWS = {
  off: () => undefined,
  unsigned: () => services,
  signed: () => ({ ...services, sign: certificate('ed448') }),
};

for (const [name, logEvents] of chosenRows(ROWS)) {
  const resolver = await startResolver({
    coverage: [{ server: 'tree.example' }],
    servers: { 'tree.example': tree },
    cache: { audit: 0 },
    log: { queries: false },
    logEvents: logEvents(),
  });
  await askAndDeliver(resolver, WARM_STEPS);
  const used = cpuMeter(resolver.pid);
  await askAndDeliver(resolver, STEPS);
  const [own, all] = [used(resolver.pid), used()].map((time) => (time / (STEPS * BURST)).toFixed(0));
  console.log(`${name}: ${own} µs a hit on the serving thread, ${all} µs on all threads`);
  resolver.stop();
}
process.exit(0);
