/** The thread that encodes, signs and posts log events, so that queries wait for none of it. */
import { parentPort, workerData } from 'node:worker_threads';
import { systemClock as clock, within } from '../runtime/clock.js';
import { DnsClient } from '../upstream/dns/client.js';
import { Hosts } from '../upstream/dns/hosts.js';
import { Dialer } from '../upstream/http/dialer.js';
import { ConnectionPool } from '../upstream/http/pool.js';
import { eventsOf } from './event.js';
import { JwsSigner } from './jws.js';
import type { FromThread, LogEventOptions, ToThread } from './messages.js';
import { postEvent } from './post.js';
import { DeliveryQueue } from './queue.js';

/** Progress is reported this soon, and not for each event. */
const REPORT_MS = 50;

const { urls, identity, dnsServers, keys }: LogEventOptions = workerData;
const dialer = new Dialer({ allow: [], tls: keys.tls }, new Hosts(new DnsClient(dnsServers, clock), clock), clock);
const connections = new ConnectionPool(dialer, clock);
const queues = urls
  .map((url) => new URL(url))
  .map((url) => new DeliveryQueue((body) => postEvent(url, body, connections, clock), clock, reportSoon));
let signer = new JwsSigner(keys.sign);
let cancelReport: (() => void) | undefined;

function reportSoon(): void {
  cancelReport ??= clock.after(REPORT_MS, () => report());
}

function report(finished?: FromThread['finished']): void {
  cancelReport?.();
  cancelReport = undefined;
  parentPort?.postMessage({ progress: queues.map((queue) => queue.takeProgress()), finished } satisfies FromThread);
}

parentPort?.on('message', async (message: ToThread) => {
  if (message.type === 'batch') {
    const events = message.transcripts.flatMap((transcript) => eventsOf(transcript, identity, signer));
    for (const queue of queues) for (const event of events) queue.add(event);
    report('batch');
  } else if (message.type === 'renew') {
    dialer.renew(message.keys.tls);
    signer = new JwsSigner(message.keys.sign);
  } else {
    await within(clock, message.withinMs, Promise.all(queues.map((queue) => queue.drain())));
    report('stop');
  }
});
