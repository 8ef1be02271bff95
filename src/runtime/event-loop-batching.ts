/** An event-loop turn this long means that more work arrives than gets done. */
const SLOW_TURN_MS = 10;
const BEHIND_MS = 1000;
const NOW = Promise.resolve();

let turn: Promise<void> | undefined;
let slowAt = -Infinity;

/**
 * Resolves once all input that is ready has been read. The waiting requests then go through each step together, so its
 * code stays in the processor's cache, and each client is woken once for all its answers.
 */
export function endOfTurn(now: number): Promise<void> {
  turn ??= new Promise((resolve) =>
    setImmediate(() => {
      turn = undefined;
      if (performance.now() - now > SLOW_TURN_MS) slowAt = now;
      resolve();
    }),
  );
  return turn;
}

/** Yields, so that the other requests of this turn do the step that this request has just done. */
export function inStep(): Promise<void> {
  return NOW;
}

/** Whether a turn of the last second was slow. Like `endOfTurn`, it takes `now` from `performance.now()`. */
export function isBehind(now: number): boolean {
  return now - slowAt < BEHIND_MS;
}
