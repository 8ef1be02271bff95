import { keyPath, Refusal, type Report } from '../coverage/problems.js';

export type KeyPath = readonly PropertyKey[];

/** A few screens. One mistake in a large file repeats for each feature, and the rest would say nothing new. */
const MAX_PROBLEMS = 100;

/** The configuration cannot be used. Its message is its problems, one on each line. */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';
  /** Each has the file, the place in it and the cause. */
  readonly problems: string[];

  constructor(problems: string[]) {
    super(problems.join('\n'));
    this.problems = problems;
  }
}

/** Gathers the problems of one run. */
export class Problems {
  readonly #locate: (path: KeyPath) => string | undefined;
  readonly #lines: string[] = [];
  #unlisted = 0;

  /** `locate` gives the file and line of a key, if the configuration is from a file. */
  constructor(locate: (path: KeyPath) => string | undefined) {
    this.#locate = locate;
  }

  /** Such as `lost.yaml:12: upstream.timeout`. */
  placeOf(path: KeyPath): string {
    return [this.#locate(path), keyPath(path)].filter(Boolean).join(': ') || 'the configuration';
  }

  readonly report: Report = (place, cause) => {
    if (this.#lines.length < MAX_PROBLEMS) this.#lines.push(`${place}: ${cause}`);
    else this.#unlisted++;
  };

  at(path: KeyPath, cause: string): void {
    this.report(this.placeOf(path), cause);
  }

  /** What `read` gives, or undefined once its refusal of the file is reported at the key that names it. */
  async reading<T>(path: KeyPath, file: string, read: () => Promise<T>): Promise<T | undefined> {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.at(path, `${file}: ${error.message}`);
      return undefined;
    }
  }

  get any(): boolean {
    return this.#lines.length > 0;
  }

  toError(): ConfigError {
    return new ConfigError(this.#unlisted > 0 ? [...this.#lines, `and ${this.#unlisted} more`] : this.#lines);
  }
}
