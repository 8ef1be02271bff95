/** The file of a tool's `--out`. It is opened before the work, so that a bad path does not waste a run. */
import { closeSync, openSync, statSync, writeFileSync } from 'node:fs';
import { ConfigError } from '../config/problems.js';

const BUFFERED_CHARACTERS = 65_536;

export class OutputFile {
  readonly #path: string;
  readonly #descriptor: number;
  #buffered = '';
  #failure: Error | undefined;

  /** Throws a ConfigError if the file cannot be written, or is one of the command's `inputs`. */
  constructor(path: string, inputs: readonly (string | undefined)[]) {
    this.#path = path;
    const own = identityOf(path);
    if (own && inputs.some((input) => input && identityOf(input) === own)) {
      throw new ConfigError([`${path}: is read by this command, and is left as it is; name another file with --out`]);
    }
    try {
      this.#descriptor = openSync(path, 'w');
    } catch (error) {
      throw this.#refusal(error as Error);
    }
  }

  /** A failure waits for `close`, so that the run still ends with its report. */
  write(text: string): void {
    this.#buffered += text;
    if (this.#buffered.length >= BUFFERED_CHARACTERS) this.#flush();
  }

  /** Throws a ConfigError if anything could not be written. */
  close(): void {
    this.#flush();
    closeSync(this.#descriptor);
    if (this.#failure) throw this.#refusal(this.#failure);
  }

  #flush(): void {
    try {
      if (!this.#failure) writeFileSync(this.#descriptor, this.#buffered);
    } catch (error) {
      this.#failure = error as Error;
    }
    this.#buffered = '';
  }

  #refusal({ message }: Error): ConfigError {
    return new ConfigError([`${this.#path}: cannot be written: ${message}`]);
  }
}

/** The same for every path and link to one file. Undefined if there is no such file. */
function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev} ${ino}`;
  } catch {
    return undefined;
  }
}
