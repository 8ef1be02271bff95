/** Ports for a server that starts later, or that must refuse connections once it has stopped. */
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { availableParallelism } from 'node:os';

/**
 * Below the ports that a system hands out for port 0 and for outgoing connections. One of those could go to any other
 * process while nobody listens on it.
 */
const [FIRST, END] = [20_000, 32_768];

/** Tests of real processes spend much of their time waiting, so one more worker than cores keeps the cores busy. */
export const WORKERS = availableParallelism() + 1;

/** The range is cut into rows with a port for each worker. */
const ROWS = Math.floor((END - FIRST) / WORKERS);
const column = Number(process.env.VITEST_POOL_ID) % WORKERS;

/** From a random row, so that two runs on one machine seldom meet. */
let row = randomInt(ROWS);

/** A port on loopback that is free, and that no other test is given. */
export async function freePort() {
  for (let tries = 0; tries < ROWS; tries++) {
    const port = FIRST + (row++ % ROWS) * WORKERS + column;
    const probe = createServer().listen(port, '127.0.0.1');
    if (!(await once(probe, 'listening').catch(() => false))) continue;
    await once(probe.close(), 'close');
    return port;
  }
  throw new Error(`no port from ${FIRST} to ${END} is free`);
}
