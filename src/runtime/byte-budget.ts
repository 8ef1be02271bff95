/** One message's part of a `ByteBudget`. */
export interface Share {
  /** Raises the share to `bytes`, which may evict this very share. */
  hold(bytes: number): void;
  /** Exempts the share from eviction, for a message whose eviction would no longer free anything. */
  pin(): void;
  release(): void;
}

interface Holder {
  bytes: number;
  onEviction: (() => void) | undefined;
}

/** Limits the bytes that many messages hold at once. Past the limit the largest is evicted, so a flood harms itself. */
export class ByteBudget {
  readonly #limit: number;

  readonly #evictable = new Set<Holder>();
  #used = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get used(): number {
    return this.#used;
  }

  open(onEviction: () => void): Share {
    const holder: Holder = { bytes: 0, onEviction };
    return {
      hold: (bytes) => {
        if (!holder.onEviction) return;
        this.#evictable.add(holder);
        this.#used += bytes - holder.bytes;
        holder.bytes = bytes;
        while (this.#used > this.#limit && this.#evictable.size > 0) this.#evictLargest();
      },
      pin: () => void this.#evictable.delete(holder),
      release: () => this.#release(holder),
    };
  }

  #evictLargest(): void {
    const largest = [...this.#evictable].reduce((most, holder) => (holder.bytes > most.bytes ? holder : most));
    const { onEviction } = largest;
    this.#release(largest);
    onEviction?.();
  }

  #release(holder: Holder): void {
    this.#evictable.delete(holder);
    this.#used -= holder.bytes;
    holder.bytes = 0;
    holder.onEviction = undefined;
  }
}
