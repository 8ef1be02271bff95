// The longest that each extreme message keeps a resolver from serving anybody else. Run `npm run build` first.
// `node bench/pauses.mjs PATTERN` tries only the kinds whose names match. It prints the median of RUNS runs, or
// one run where that takes long.
// The resolver runs in this process, and its client and its upstream server in another.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { settingsFrom } from '../dist/config/load.js';
import { CoverageTable } from '../dist/coverage/table/table.js';
import { startService } from '../dist/server/service.js';
import { crowdedRecords, EXTREMES, extremeExchange, TREE } from './extreme-messages.mjs';

const RUNS = Number(process.env.RUNS ?? 3);
const LONG_RUN_MS = 500;

await (process.send ? playPeers() : measure());

async function playPeers() {
  /** @type {import('./extreme-messages.mjs').Exchange} */
  let exchange;
  const upstream = createServer((request, response) => request.resume().on('end', () => response.end(exchange.answer)));
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  process.on('disconnect', () => process.exit());
  process.on('message', async (/** @type {{ kind?: string, share: number, seed: number, url: string }} */ order) => {
    if (order.kind) {
      exchange = extremeExchange(order.kind, order.share, order.seed);
      return process.send?.(Math.max(exchange.query.length, exchange.answer?.length ?? 0));
    }
    const text = await (await fetch(order.url, { method: 'POST', body: exchange.query })).text();
    const [, outcome = text] = /<errors[^>]*><(\w+)/.exec(text) ?? /<(mapping|serviceList)/.exec(text) ?? [];
    return process.send?.(outcome);
  });
  process.send?.(/** @type {import('node:net').AddressInfo} */ (upstream.address()).port);
}

async function measure() {
  const peers = fork(new URL(import.meta.url));
  const reply = async () => (await once(peers, 'message'))[0];
  /** @type {(order: object) => Promise<string | number>} */
  const tell = (order) => {
    peers.send(order);
    return reply();
  };
  const settings = await settingsFrom({
    name: 'resolver.example',
    listen: '127.0.0.1:0',
    admin: { listen: '127.0.0.1:0' },
    coverage: [{ server: TREE }],
    servers: { [TREE]: [`http://127.0.0.1:${await reply()}/`] },
    upstream: { timeout: '30s' },
  });
  const coverage = new CoverageTable(crowdedRecords(180, 100_000));
  const service = await startService({ ...settings, coverage }, { exchange() {}, event() {} });

  console.log('| Message | KB | Reply | Longest pause, ms |\n|---|--:|---|--:|');
  for (const kind of EXTREMES.filter((name) => new RegExp(process.argv[2] ?? '').test(name))) {
    const runs = [];
    for (let seed = 0; seed <= RUNS; seed++) {
      await fetch(new URL('cache', service.adminUrl), { method: 'DELETE' }).then((flushed) => flushed.text());
      // The first run is small, and only has the code compiled.
      const size = Number(await tell({ kind, share: seed === 0 ? 0.03 : 1, seed }));
      const [started, stop] = [performance.now(), watchPauses()];
      const run = { size, outcome: await tell({ url: service.url }), pause: stop() };
      if (seed > 0) runs.push(run);
      if (seed === 1 && performance.now() - started > LONG_RUN_MS) break;
    }
    const { size, outcome, pause } = runs.sort((a, b) => a.pause - b.pause)[runs.length >> 1];
    console.log(`| ${kind} | ${Math.ceil(size / 1024).toLocaleString('en-US')} | ${outcome} | ${pause.toFixed(0)} |`);
  }
  await service.close();
  peers.disconnect();
}

/** A pause is the time between two ticks of a timer, less the time in which the process did not run. */
function watchPauses() {
  const read = () => {
    const { user, system } = process.cpuUsage();
    return { wall: performance.now(), cpu: (user + system) / 1000 };
  };
  let [last, longest] = [read(), 0];
  const tick = () => {
    const now = read();
    longest = Math.max(longest, Math.min(now.wall - last.wall, now.cpu - last.cpu));
    last = now;
  };
  const timer = setInterval(tick, 1);
  return () => {
    clearInterval(timer);
    tick();
    return longest;
  };
}
