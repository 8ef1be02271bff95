/** An event-loop turn this long means that more work arrives than gets done. */
const SLOW_TURN_MS = 10;
const BEHIND_MS = 1000;
const NOW = Promise.resolve();

let turn: Promise<void> | undefined;
/** When the first request of this turn came. */
let firstRequestAt: number | undefined;
let slowAt = -Infinity;

/**
 * Resolves once all input that is ready has been read. The waiting requests, or upstream's replies, then go through each
 * step together, so its code stays in the processor's cache, and each peer is woken once for all that it gets.
 * A client's request says when it came, by `performance.now()`, and `isBehind` goes by how long it waits.
 */
export function endOfTurn(requestAt?: number): Promise<void> {
  firstRequestAt ??= requestAt;
  turn ??= new Promise((resolve) =>
    setImmediate(() => {
      if (firstRequestAt !== undefined && performance.now() - firstRequestAt > SLOW_TURN_MS) slowAt = firstRequestAt;
      turn = firstRequestAt = undefined;
      resolve();
    }),
  );
  return turn;
}

/** Yields, so that the other requests of this turn do the step that this request has just done. */
export function inStep(): Promise<void> {
  return NOW;
}

/** Whether a turn of the last second was slow. It takes `now` from `performance.now()`. */
export function isBehind(now: number): boolean {
  return now - slowAt < BEHIND_MS;
}
