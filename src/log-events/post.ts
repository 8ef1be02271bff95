import type { Clock } from '../runtime/clock.js';
import { causeOf } from '../upstream/http/client.js';
import type { Connection, ConnectionPool } from '../upstream/http/pool.js';

/** For DNS, TLS and the reply together. An event that the service stored after all is then sent twice. */
const POST_MS = 5000;
const HEADERS = { 'content-type': 'application/json', 'user-agent': 'lost-resolver' };

/** Posts one event and gives the HTTP status. It follows no redirect, which would hand a location to an unlisted host. */
export async function postEvent(url: URL, body: string, connections: ConnectionPool, clock: Clock): Promise<number> {
  const deadline = new AbortController();
  const { signal } = deadline;
  const cancel = clock.after(POST_MS, () => deadline.abort());
  let connection: Connection | undefined;
  try {
    connection = connections.takeIdle(url, false) ?? (await connections.open(url, false, signal));
    const path = url.pathname + url.search;
    const response = await connection.client.request({ method: 'POST', path, headers: HEADERS, body, signal });
    // The status says it all. The body is read only to keep the connection.
    await response.body.dump().catch(() => {});
    if (response.body.readableEnded) connections.keep(connection);
    else connection.socket.destroy();
    return response.statusCode;
  } catch (error) {
    connection?.socket.destroy();
    throw new Error(signal.aborted ? `no answer came within ${POST_MS / 1000} s` : causeOf(error));
  } finally {
    cancel();
  }
}
