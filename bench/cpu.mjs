// Loads servers with wrk, and reads from /proc what each query cost them.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { file, findService, launch, numberIn, outputOf } from './rig.mjs';

/** @import { Running } from './rig.mjs' */
/** @typedef {{ lat: number, lon: number, radius: number }} Place */
/** @typedef {(url: string, expected?: string) => string[]} Driver The command that sends two seconds of queries. */

const ROUNDS = 5;
/** By then Node has compiled what it is going to. */
const WARM_QUERIES = 20_000;
const CORE = String(numberIn(readFileSync('/proc/self/status', 'utf8'), /Cpus_allowed_list:\s*(\d+)/));
let scripts = 0;

/**
 * Starts to count the CPU time of all the process's threads, so that the garbage collector counts too.
 * @param {number} pid
 * @returns {(thread?: number) => number} The microseconds since, of one thread or of all that still run.
 */
export function cpuMeter(pid) {
  /** @param {string} thread */
  const read = (thread) => Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10) / 1000;
  const threads = () => readdirSync(`/proc/${pid}/task`);
  const start = new Map(threads().map((thread) => [thread, read(thread)]));
  return (one) => (one ? [String(one)] : threads()).reduce((sum, id) => sum + read(id) - (start.get(id) ?? 0), 0);
}

/**
 * No two queries in a run are equal: the id counts up, and so do the latitude's last digits.
 * @param {Place[]} places
 * @param {string} [attributes]
 * @returns {Driver}
 */
export function script(places, attributes, connection = 'keep-alive') {
  const templates = places.map(
    ({ lat, lon, radius }) =>
      `[[${findService(`${lat.toFixed(5)}%04d`, lon.toFixed(6), { radius, attributes, id: '%d' })}]]`,
  );
  const lua = file(
    `${scripts++}.lua`,
    `local templates, count = { ${templates.join(',\n')} }, 0
    function request()
      count = count + 1
      local body = templates[count % #templates + 1]:format(count, count % 9973)
      return "POST / HTTP/1.1\\r\\nHost: localhost\\r\\nConnection: ${connection}\\r\\nContent-Type: application/lost+xml\\r\\nContent-Length: " .. #body .. "\\r\\n\\r\\n" .. body
    end
    function init(args)
      if args[1] then response = function(_, _, body) if not body:find(args[1], 1, true) then print("Unexpected: " .. body) os.exit(1) end end end
    end`,
  );
  return (url, expected) => ['wrk', '-t1', '-c32', '-d2s', '-s', lua, url, ...(expected ? ['--', expected] : [])];
}

/**
 * Two seconds of as much as the server takes.
 * @param {Running} server
 * @param {Driver} driver
 * @param {{ pinned?: boolean, expected?: string }} [options]
 */
export async function load({ url, pid }, driver, { pinned, expected } = {}) {
  const used = cpuMeter(pid);
  const [program, ...args] = [...(pinned ? ['taskset', '-c', CORE] : []), ...driver(url, expected)];
  const report = await outputOf(launch(program, args));
  if (/Unexpected|Non-2xx|Socket errors/.test(report)) throw new Error(report);
  const queries = numberIn(report, /(\d+) requests in/);
  return { queries, microseconds: used() / queries };
}

/**
 * Two servers at once on one core, so that whatever slows one slows the other. Gives the round with the median ratio.
 * @param {Running[]} servers
 * @param {Driver} driver
 * @param {string} expected
 */
export async function compare(servers, driver, expected, warmQueries = WARM_QUERIES) {
  for (const server of servers) {
    await load(server, driver, { expected });
    for (let served = 0; served < warmQueries; ) served += (await load(server, driver)).queries;
    execFileSync('taskset', ['-a', '-c', '-p', CORE, String(server.pid)]);
  }
  const rounds = [];
  while (rounds.length < ROUNDS)
    rounds.push(
      await Promise.all(servers.map(async (server) => (await load(server, driver, { pinned: true })).microseconds)),
    );
  for (const server of servers) server.stop();
  return rounds.sort((one, other) => one[0] / one[1] - other[0] / other[1])[(ROUNDS - 1) / 2];
}
