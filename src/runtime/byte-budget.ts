export interface Share {
  /** Raises what it holds to `bytes`. It may be evicted by that itself. */
  hold(bytes: number): void;
  /** From now on it cannot be evicted, since that would free nothing. */
  pin(): void;
  release(): void;
}

interface Holder {
  bytes: number;
  onEviction: (() => void) | undefined;
}

/** Bytes that many messages hold at once. When they run out the largest message loses, so a flood harms itself. */
export class ByteBudget {
  readonly #limit: number;
  readonly #spared: number;
  readonly #evictable = new Set<Holder>();
  #used = 0;

  /** Messages of up to `spared` bytes are not counted, so that they get through whatever the large ones hold. */
  constructor(limit: number, spared = 0) {
    this.#limit = limit;
    this.#spared = spared;
  }

  get used(): number {
    return this.#used;
  }

  open(onEviction: () => void): Share {
    const holder: Holder = { bytes: 0, onEviction };
    return {
      hold: (bytes) => {
        if (!holder.onEviction || bytes <= this.#spared) return;
        this.#evictable.add(holder);
        this.#used += bytes - holder.bytes;
        holder.bytes = bytes;
        while (this.#used > this.#limit && this.#evictable.size > 0) this.#evictLargest();
      },
      pin: () => void (holder.bytes > 0 && this.#evictable.delete(holder)),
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
    if (holder.bytes > 0) this.#evictable.delete(holder);
    this.#used -= holder.bytes;
    holder.bytes = 0;
    holder.onEviction = undefined;
  }
}
