import { type Assembly, assemble } from '../assemble.js';
import type { Settings } from '../config/load.js';
import type { ResolverEvent } from '../resolver/trace.js';
import { systemClock } from '../runtime/clock.js';
import { adminApp } from './admin-app.js';
import { type Listener, listen } from './listener.js';
import { type Exchange, lostApp } from './lost-app.js';
import { Metrics } from './metrics.js';

/** Added to a query's deadline when stopping, for the answer to be sent. */
const SENDING_MS = 500;

/** A Redis that is there has been read by then, so the first call finds a warm cache. One that is not holds up nothing more. */
const JOINING_MS = 300;

export interface Observer {
  exchange(exchange: Exchange): void;
  event(event: ResolverEvent): void;
}

export interface Service {
  readonly url: string;
  readonly adminUrl: string;
  readonly assembly: Assembly;
  /** Lets the queries under way finish, then writes the snapshot. */
  close(): Promise<void>;
}

/** A resolver on its two ports. */
export async function startService(settings: Settings, observer: Observer): Promise<Service> {
  const { config } = settings;
  const metrics = new Metrics();
  const report = (event: ResolverEvent): void => {
    metrics.event(event);
    observer.event(event);
  };
  const onExchange = (exchange: Exchange): void => {
    metrics.exchange(exchange);
    observer.exchange(exchange);
  };
  const assembly = await assemble(settings, { report });
  const { resolver, cache } = assembly;
  metrics.watch(assembly);
  await cache.fleet?.inStep(JOINING_MS);

  let ready = true;
  const isReady = (): boolean => ready;
  let lost: Listener | undefined;
  let admin: Listener | undefined;
  const close = async (): Promise<void> => {
    ready = false;
    await lost?.close(config.upstream.timeout + SENDING_MS);
    await admin?.close(SENDING_MS);
    await assembly.close();
  };
  try {
    const { requestBytes } = config.limits;
    lost = await listen(lostApp({ resolver, requestBytes, isReady, onExchange, report }), config.listen);
    admin = await listen(adminApp({ cache, clock: systemClock, metrics, isReady, report }), config.admin.listen);
  } catch (error) {
    await close();
    throw error;
  }
  return { url: lost.url, adminUrl: admin.url, assembly, close };
}
