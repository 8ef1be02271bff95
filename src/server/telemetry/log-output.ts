import { createWriteStream, fstatSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { isatty, ReadStream as TerminalSocket } from 'node:tty';

/** Some ten thousand lines, for a reader that pauses. Past it, lines are dropped. */
const MAX_WAITING = 4 * 2 ** 20;
/** One write for many lines costs a fraction of a write for each line. */
const BATCH_MS = 10;
const BATCH_CHARACTERS = 64 * 1024;

/** Where the log's lines go. It never makes a query wait, and holds a bounded amount for a reader that has stopped. */
export class LogOutput {
  dropped = 0;
  readonly #stream: Writable;
  #batch = '';
  #lines = 0;
  #timer: NodeJS.Timeout | undefined;
  #broken = false;

  constructor(stream: Writable) {
    this.#stream = stream.on('error', () => {
      this.#broken = true;
    });
  }

  write(line: string): void {
    if (this.#broken || this.#stream.writableLength > MAX_WAITING) {
      this.dropped++;
      return;
    }
    this.#batch += line;
    this.#lines++;
    if (this.#batch.length >= BATCH_CHARACTERS) this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  /** Resolves when all lines so far are written or lost. While the reader is blocked, it does not. */
  flush(): Promise<void> {
    const [batch, lines] = [Buffer.from(this.#batch), this.#lines];
    clearTimeout(this.#timer);
    [this.#batch, this.#lines, this.#timer] = ['', 0, undefined];
    return new Promise((resolve) =>
      this.#stream.write(batch, (error) => {
        if (error) this.dropped += lines;
        resolve();
      }),
    );
  }
}

/** Node writes to a pipe without waiting, but would stop the process for a paused terminal or a disk that hangs. */
export function standardOutput(): Writable {
  // A file stream would leave a thread waiting for a paused terminal, and the process could not exit. tty.WriteStream
  // blocks. tty.ReadStream is the same kind of socket without the blocking, and can be opened for writing.
  if (isatty(1)) return new TerminalSocket(1, { readable: false, writable: true });
  const stats = fstatSync(1);
  return stats.isFIFO() || stats.isSocket() ? process.stdout : createWriteStream('', { fd: 1, autoClose: false });
}
