/** One line on a terminal that says how far a long load is. Files and pipes get nothing. */
import type { Progress } from '../coverage/files/read.js';
import { type Clock, systemClock } from '../runtime/clock.js';

/** A load that is over sooner needs no line. */
const QUIET_MS = 500;
/** As often as the eye can follow. */
const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** @example await withProgress((onProgress) => loadSettings(file, { onProgress })) */
export async function withProgress<T>(
  work: (onProgress: (progress: Progress) => void) => Promise<T>,
  terminal: Terminal = process.stderr,
  clock: Pick<Clock, 'now'> = systemClock,
): Promise<T> {
  let next = clock.now() + QUIET_MS;
  let drawn = false;
  try {
    return await work(({ doing, part }) => {
      if (!terminal.isTTY || clock.now() < next) return;
      next = clock.now() + REDRAW_MS;
      drawn = true;
      const line = `${String(Math.floor(100 * part)).padStart(3)}% ${doing}`;
      // A line that wraps could not be drawn over.
      terminal.write(CLEAR_LINE + line.slice(0, (terminal.columns || Infinity) - 1));
    });
  } finally {
    if (drawn) terminal.write(CLEAR_LINE);
  }
}
