import type { IncomingMessage } from 'node:http';
import type { Query } from '../../lost/messages.js';
import { QueryReader } from '../../lost/reader.js';
import type { ByteBudget, Share } from '../../runtime/byte-budget.js';

export type Arrival = 'whole' | 'too-large' | 'crowded-out' | 'broken-off';
export type Body = { readonly query: Query } | { readonly error: unknown };

/** Nearly every real query is smaller, and gets through whatever the large ones hold. The connections bound these. */
const SMALL_BYTES = 4096;

/**
 * Feeds a request to the reader as it arrives. What comes after an error or past a limit is read and thrown
 * away, since a client that is still sending would otherwise get a reset in the place of our reply.
 */
export class RequestBody {
  readonly #limit: number;
  readonly #budget: ByteBudget;
  #reader: QueryReader | undefined;
  #failure: { readonly error: unknown } | undefined;
  /** A small body that came in one piece. It is read in `finish`, in a row with the others of its turn. */
  #piece: Buffer | undefined;
  #resolve: ((arrival: Arrival) => void) | undefined;
  #share: Share | undefined;
  #bytes = 0;

  constructor(limit: number, budget: ByteBudget) {
    this.#limit = limit;
    this.#budget = budget;
  }

  receive(request: IncomingMessage): Promise<Arrival> {
    const arrival = new Promise<Arrival>((resolve) => {
      this.#resolve = resolve;
    });
    const declared = Number(request.headers['content-length']);
    if (declared > this.#limit) this.#settle('too-large');
    request.on('data', (chunk: Buffer) => this.#take(chunk, declared));
    request.on('end', () => this.#settle('whole'));
    request.on('error', () => this.#settle('broken-off'));
    return arrival;
  }

  /** For a body that has arrived whole. */
  finish(): Body {
    if (this.#piece) this.#feed(this.#piece);
    try {
      return this.#failure ?? { query: (this.#reader ?? new QueryReader()).end() };
    } catch (error) {
      return { error };
    }
  }

  /** Its bytes count against the budget until now. An idle connection keeps its last request alive, and so this. */
  release(): void {
    this.#share?.release();
    this.#reader = this.#failure = this.#piece = undefined;
  }

  #take(chunk: Buffer, declared: number): void {
    this.#bytes += chunk.length;
    if (this.#bytes > this.#limit) this.#settle('too-large');
    if (this.#resolve && !this.#failure && this.#bytes > SMALL_BYTES) {
      this.#share ??= this.#budget.open(() => this.#settle('crowded-out'));
      this.#share.hold(this.#bytes);
    }
    if (!this.#resolve || this.#failure) return;
    if (chunk.length === declared && declared <= SMALL_BYTES) this.#piece = chunk;
    else this.#feed(chunk);
  }

  #feed(chunk: Buffer): void {
    try {
      this.#reader ??= new QueryReader();
      this.#reader.write(chunk);
    } catch (error) {
      this.#reader = undefined;
      this.#failure = { error };
    }
  }

  #settle(arrival: Arrival): void {
    if (arrival === 'whole') this.#share?.pin();
    this.#resolve?.(arrival);
    this.#resolve = undefined;
  }
}
