let turn: Promise<void> | undefined;

/**
 * Resolves once all input that is ready has been read. Those who wait go on together, step by step, so each step's
 * code stays in the processor's cache, and each client is woken once for all its answers.
 */
export function endOfTurn(): Promise<void> {
  turn ??= new Promise((resolve) =>
    setImmediate(() => {
      turn = undefined;
      resolve();
    }),
  );
  return turn;
}
