/**
 * Tells work that it was given up, as an AbortController does. Making an AbortSignal and listening to it is a twentieth
 * of a miss, so this takes one plain listener, and makes a signal only for somebody who asks.
 */
export class Cancellation {
  cancelled = false;
  #listener: (() => void) | undefined;
  #controller: AbortController | undefined;

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.cancelled) this.#controller.abort();
    return this.#controller.signal;
  }

  /** Replaces the listener. If it is cancelled already, that is called at once. */
  whenCancelled(listener: (() => void) | undefined): void {
    this.#listener = listener;
    if (this.cancelled) listener?.();
  }

  cancel(): void {
    this.cancelled = true;
    this.#controller?.abort();
    this.#listener?.();
  }
}
