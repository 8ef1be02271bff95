/**
 * Tells work that it was given up, as an AbortController does. Making an AbortSignal and listening to it is a twentieth
 * of a miss, so this takes one plain listener, and makes a signal only for somebody who asks.
 */
export class Cancellation {
  cancelled = false;
  onCancel: (() => void) | undefined;
  #controller: AbortController | undefined;

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.cancelled) this.#controller.abort();
    return this.#controller.signal;
  }

  cancel(): void {
    this.cancelled = true;
    this.#controller?.abort();
    this.onCancel?.();
  }
}
