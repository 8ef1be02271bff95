import type { IncomingMessage } from 'node:http';
import type { Query } from '../lost/messages.js';
import { QueryReader } from '../lost/reader.js';

export type Body = { readonly query: Query } | { readonly error: unknown } | 'too-large' | 'broken-off';

/**
 * Feeds the request to the reader as it arrives. What comes after an error or past the limit is read and thrown
 * away, since a client that is still sending would otherwise get a reset in the place of our reply.
 */
export function readBody(request: IncomingMessage, limit: number): Promise<Body> {
  return new Promise((resolve) => {
    let reader: QueryReader | undefined = new QueryReader();
    let error: unknown;
    let bytes = 0;
    const refuse = (): void => {
      reader = undefined;
      resolve('too-large');
    };
    if (Number(request.headers['content-length']) > limit) refuse();
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > limit) refuse();
      try {
        reader?.write(chunk);
      } catch (thrown) {
        reader = undefined;
        error = thrown;
      }
    });
    request.on('end', () => {
      try {
        resolve(reader ? { query: reader.end() } : { error });
      } catch (thrown) {
        resolve({ error: thrown });
      }
    });
    request.on('error', () => resolve('broken-off'));
  });
}
