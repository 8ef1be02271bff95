import { digest } from '../../runtime/digest.js';
import type { Cell } from '../observations/cell.js';
import { FORMAT_VERSION } from '../storage/format.js';

/** The names in the shared store. Other versions of the format have other names, so releases can share one. */
export class Keys {
  readonly #start: string;

  constructor(prefix: string) {
    this.#start = `${prefix}:v${FORMAT_VERSION}:`;
  }

  get stream(): string {
    return `${this.#start}stream`;
  }

  get probe(): string {
    return `${this.#start}probe`;
  }

  entry(id: string): string {
    return `${this.#start}entry:${id}`;
  }

  boundary(key: string): string {
    return `${this.#start}boundary:${key}`;
  }

  observation(scope: string, cell: Cell): string {
    return `${this.#start}observation:${nameOf(scope)}:${cell}`;
  }

  /** The list of a scope's cells that have an observation, in one tile. */
  tile(scope: string, tile: string): string {
    return `${this.#start}tile:${nameOf(scope)}:${tile}`;
  }

  /** Names the cells of one scope. */
  cells(scope: string): (cell: string) => string {
    const start = `${this.#start}cell:${nameOf(scope)}:`;
    return (cell) => start + cell;
  }
}

function nameOf(scope: string): string {
  return digest(scope).slice(0, 16);
}
