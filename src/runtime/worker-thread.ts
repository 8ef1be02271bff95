/** The thread's side of `runJob`. */
import { once } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import type { Job } from './worker.js';

if (parentPort) {
  const job: Job<unknown, unknown> = (await import(workerData.module)).default;
  for await (const value of job(workerData.input)) {
    parentPort.postMessage({ value });
    await once(parentPort, 'message');
  }
  parentPort.postMessage({ done: true });
}
