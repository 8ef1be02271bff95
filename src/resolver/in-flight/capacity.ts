/** All but emergency calls together. */
const MINOR_SHARE = 1 / 2;
const CLIENT_SHARE = 3 / 4;

/** Counts queries upstream, and keeps room for an emergency call whatever floods us. Shares are rounded up. */
export class Capacity {
  readonly #limit: number;
  /** Only clients with a query upstream are listed. */
  readonly #byClient = new Map<string | undefined, number>();
  #used = 0;
  #minor = 0;
  #minorWaiting = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get used(): number {
    return this.#used;
  }

  /** A place for a caller who is no emergency call, and who holds a connection even while it shares a query. */
  wait(): (() => void) | undefined {
    if (this.#minorWaiting >= this.#limit) return undefined;
    this.#minorWaiting++;
    return () => void this.#minorWaiting--;
  }

  /** The way to give the place back, or undefined if there is none. `client` is the address that caused the query. */
  take(urgent: boolean, client: string | undefined): (() => void) | undefined {
    const isFull = (count: number, share: number): boolean => count >= Math.ceil(this.#limit * share);
    if (isFull(this.#used, 1) || (!urgent && isFull(this.#minor, MINOR_SHARE))) return undefined;
    if (client !== undefined && isFull(this.#byClient.get(client) ?? 0, CLIENT_SHARE)) return undefined;
    this.#count(urgent, client, 1);
    return () => this.#count(urgent, client, -1);
  }

  #count(urgent: boolean, client: string | undefined, change: number): void {
    this.#used += change;
    if (!urgent) this.#minor += change;
    const count = (this.#byClient.get(client) ?? 0) + change;
    if (count === 0) this.#byClient.delete(client);
    else this.#byClient.set(client, count);
  }
}
