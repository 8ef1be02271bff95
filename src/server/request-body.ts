import type { IncomingMessage } from 'node:http';
import type { Query } from '../lost/messages.js';
import { QueryReader } from '../lost/reader.js';
import type { ByteBudget } from '../runtime/byte-budget.js';

export type Body = { readonly query: Query } | { readonly error: unknown } | 'too-large' | 'crowded-out' | 'broken-off';

/**
 * Feeds the request to the reader as it arrives. What comes after an error or past a limit is read and thrown
 * away, since a client that is still sending would otherwise get a reset in the place of our reply.
 * Its bytes count against the budget until `release`, for the query lives until it is answered.
 */
export function readBody(
  request: IncomingMessage,
  limit: number,
  budget: ByteBudget,
): { body: Promise<Body>; release(): void } {
  let reader: QueryReader | undefined = new QueryReader();
  let resolve: (body: Body) => void;
  const body = new Promise<Body>((done) => {
    resolve = done;
  });
  const refuse = (why: Body): void => {
    reader = undefined;
    resolve(why);
  };
  const share = budget.open(() => refuse('crowded-out'));
  let error: unknown;
  let bytes = 0;

  if (Number(request.headers['content-length']) > limit) refuse('too-large');
  request.on('data', (chunk: Buffer) => {
    bytes += chunk.length;
    if (bytes > limit) refuse('too-large');
    if (reader) share.hold(bytes);
    try {
      reader?.write(chunk);
    } catch (thrown) {
      reader = undefined;
      error = thrown;
    }
  });
  request.on('end', () => {
    share.pin();
    try {
      resolve(reader ? { query: reader.end() } : { error });
    } catch (thrown) {
      resolve({ error: thrown });
    }
  });
  request.on('error', () => refuse('broken-off'));
  return { body, release: share.release };
}
