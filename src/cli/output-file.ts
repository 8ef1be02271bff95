/**
 * The file of a tool's `--out`. It is opened before the work, so that a bad path does not waste a run, and emptied only
 * when there is something to write, so that a run which cannot start loses nothing.
 */
import { closeSync, fstatSync, ftruncateSync, openSync, statSync, writeFileSync } from 'node:fs';
import { ConfigError } from '../config/problems.js';

const BUFFERED_CHARACTERS = 65_536;

export class OutputFile {
  readonly #path: string;
  readonly #descriptor: number;
  readonly #header: string;
  #buffered = '';
  #begun = false;
  #failure: Error | undefined;

  /** Throws a ConfigError if the file cannot be written, or is one of the command's `inputs`. */
  constructor(path: string, inputs: readonly (string | undefined)[], header = '') {
    this.#path = path;
    this.#header = header;
    const own = identityOf(path);
    if (own && inputs.some((input) => input && identityOf(input) === own)) {
      throw new ConfigError([`${path}: is read by this command, and is left as it is; name another file with --out`]);
    }
    try {
      this.#descriptor = openSync(path, 'a');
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
    const text = this.#buffered;
    this.#buffered = '';
    if (text === '' || this.#failure) return;
    try {
      if (!this.#begun && fstatSync(this.#descriptor).isFile()) ftruncateSync(this.#descriptor);
      writeFileSync(this.#descriptor, this.#begun ? text : this.#header + text);
      this.#begun = true;
    } catch (error) {
      this.#failure = error as Error;
    }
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
