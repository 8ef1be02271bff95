/** Collects the problems of a configuration, and makes one error of them. */
import { InputError, keyPath, type Problem, type ReportProblem } from '../input/problems.js';

export type KeyPath = readonly PropertyKey[];

/** A few screens. One mistake in a large file repeats for each feature, and the rest would say nothing new. */
const MAX_PROBLEMS = 100;

/** The configuration cannot be used. Its message is its problems, one on each line. */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';
  /** Each has the file, the place in it and the cause. */
  readonly problems: string[];
  /** All the problems, however many, with place and cause apart. */
  readonly all: readonly Problem[];

  constructor(problems: string[], all: readonly Problem[] = problems.map((cause) => ({ place: '', cause }))) {
    super(problems.join('\n'));
    this.problems = problems;
    this.all = all;
  }
}

/** Gathers the problems of one run. */
export class Problems {
  readonly #locate: (path: KeyPath) => string | undefined;
  readonly errors: Problem[] = [];
  /** Warnings do not stop a start, and `check` and a reload show them. */
  readonly warnings: Problem[] = [];

  /** `locate` gives the file and line of a key, if the configuration is from a file. */
  constructor(locate: (path: KeyPath) => string | undefined) {
    this.#locate = locate;
  }

  /** Such as `lost.yaml:12: upstream.timeout`. */
  placeOf(path: KeyPath): string {
    return [this.#locate(path), keyPath(path)].filter(Boolean).join(': ') || 'the configuration';
  }

  readonly report: ReportProblem = (place, cause) => {
    this.errors.push({ place, cause });
  };

  readonly warn: ReportProblem = (place, cause) => {
    this.warnings.push({ place, cause });
  };

  /** Reports an error at a key. */
  at(path: KeyPath, cause: string): void {
    this.report(this.placeOf(path), cause);
  }

  /**
   * Returns the result of `read`. An InputError is reported at `path`, the key that names `file`, and gives undefined.
   */
  async reading<T>(path: KeyPath, file: string, read: () => Promise<T>): Promise<T | undefined> {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.at(path, `${file}: ${error.message}`);
      return undefined;
    }
  }

  get any(): boolean {
    return this.errors.length > 0;
  }

  toError(): ConfigError {
    return new ConfigError(problemLines(this.errors), this.errors);
  }
}

/** A line for each of the first problems, and one that counts the rest. */
export function problemLines(problems: readonly Problem[]): string[] {
  const lines = problems.slice(0, MAX_PROBLEMS).map(({ place, cause }) => `${place}: ${cause}`);
  const unlisted = problems.length - lines.length;
  return unlisted > 0 ? [...lines, `and ${unlisted} more`] : lines;
}

/** Reads a file that a command was given. An InputError becomes a ConfigError that names the file. */
export async function inFile<T>(file: string, read: (file: string) => Promise<T>): Promise<T> {
  try {
    return await read(file);
  } catch (error) {
    throw error instanceof InputError ? new ConfigError([`${file}: ${error.message}`]) : error;
  }
}
