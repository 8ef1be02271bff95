/** Counts queries upstream. All but emergency calls together get half of the places, rounded up. */
export class Capacity {
  readonly #limit: number;
  #used = 0;
  #minor = 0;
  #minorWaiting = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get used(): number {
    return this.#used;
  }

  /** A place for a caller of another service, who holds a connection even while it shares a query. */
  wait(): (() => void) | undefined {
    if (this.#minorWaiting >= this.#limit) return undefined;
    this.#minorWaiting++;
    return () => void this.#minorWaiting--;
  }

  /** The way to give the place back, or undefined if there is none. */
  take(urgent: boolean): (() => void) | undefined {
    if (this.#used >= this.#limit || (!urgent && this.#minor >= Math.ceil(this.#limit / 2))) return undefined;
    const minor = urgent ? 0 : 1;
    this.#used++;
    this.#minor += minor;
    return () => {
      this.#used--;
      this.#minor -= minor;
    };
  }
}
