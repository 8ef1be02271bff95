import type { IncomingMessage } from 'node:http';
import type { Query } from '../lost/messages.js';
import { QueryReader } from '../lost/reader.js';
import type { ByteBudget, Share } from '../runtime/byte-budget.js';

export type Body = { readonly query: Query } | { readonly error: unknown } | 'too-large' | 'crowded-out' | 'broken-off';

/** Nearly every real query is smaller, and gets through whatever the large ones hold. The connections bound these. */
const SMALL_BYTES = 4096;

/**
 * Feeds a request to the reader as it arrives. What comes after an error or past a limit is read and thrown
 * away, since a client that is still sending would otherwise get a reset in the place of our reply.
 */
export class RequestBody {
  readonly #limit: number;
  readonly #budget: ByteBudget;
  #reader: QueryReader | undefined = new QueryReader();
  #resolve: ((body: Body) => void) | undefined;
  #share: Share | undefined;
  #error: unknown;
  #bytes = 0;

  constructor(limit: number, budget: ByteBudget) {
    this.#limit = limit;
    this.#budget = budget;
  }

  read(request: IncomingMessage): Promise<Body> {
    const body = new Promise<Body>((resolve) => {
      this.#resolve = resolve;
    });
    if (Number(request.headers['content-length']) > this.#limit) this.#settle('too-large');
    request.on('data', (chunk: Buffer) => this.#take(chunk));
    request.on('end', () => this.#end());
    request.on('error', () => this.#settle('broken-off'));
    return body;
  }

  /** Its bytes count against the budget until now, for the query lives until it is answered. */
  release(): void {
    this.#share?.release();
  }

  #take(chunk: Buffer): void {
    this.#bytes += chunk.length;
    if (this.#bytes > this.#limit) this.#settle('too-large');
    if (this.#reader && this.#bytes > SMALL_BYTES) {
      this.#share ??= this.#budget.open(() => this.#settle('crowded-out'));
      this.#share.hold(this.#bytes);
    }
    try {
      this.#reader?.write(chunk);
    } catch (error) {
      this.#reader = undefined;
      this.#error = error;
    }
  }

  #end(): void {
    this.#share?.pin();
    try {
      this.#settle(this.#reader ? { query: this.#reader.end() } : { error: this.#error });
    } catch (error) {
      this.#settle({ error });
    }
  }

  /** Lets go of the query, since an idle connection keeps its last request alive. */
  #settle(body: Body): void {
    this.#resolve?.(body);
    this.#resolve = undefined;
    this.#reader = undefined;
    this.#error = undefined;
  }
}
