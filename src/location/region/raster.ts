import type { Extent } from '../geometry/boxes.js';
import type { Box } from '../location.js';

/** Cells along a side. More cells leave fewer on the border, but each must be worked out when first met. */
const SIDE = 48;
/** A cell takes two bits: its place in `VERDICTS`. */
const BYTES = (SIDE * SIDE) / 4;
/** A tenth of a millimetre in degrees, for what finding a cell may round off. */
const SLACK = 1e-9;
export const RASTER_BYTES = BYTES + 400;

const VERDICTS = [undefined, 'inside', 'outside', 'border'] as const;
export type Verdict = NonNullable<(typeof VERDICTS)[number]>;

/** Remembers which cells of a region's box lie wholly in or out, so that most queries never touch its edges. */
export class Raster {
  readonly #west: number;
  readonly #south: number;
  readonly #perLon: number;
  readonly #perLat: number;
  readonly #cells = new Uint8Array(BYTES);
  readonly #classify: (cell: Extent) => Verdict;

  /** Cells that meet must be `inside` only if they lie in the same shape, since a caller may span them. */
  constructor({ west, south, east, north }: Box, classify: (cell: Extent) => Verdict) {
    this.#west = west;
    this.#south = south;
    this.#perLon = SIDE / (east - west);
    this.#perLat = SIDE / (north - south);
    this.#classify = classify;
  }

  /** `border` also for an extent that is not within two cells each way. */
  verdictOn({ west, south, east, north }: Extent): Verdict {
    const left = Math.floor((west - this.#west) * this.#perLon);
    const right = Math.floor((east - this.#west) * this.#perLon);
    const bottom = Math.floor((south - this.#south) * this.#perLat);
    const top = Math.floor((north - this.#south) * this.#perLat);
    if (!(left >= 0 && right < SIDE && bottom >= 0 && top < SIDE && right - left < 2 && top - bottom < 2))
      return 'border';
    const verdict = this.#read(bottom, left);
    for (let row = bottom; row <= top; row++) {
      for (let column = left; column <= right; column++) {
        const known = this.#read(row, column);
        // One test pays for one cell at most.
        if (!known) this.#fill(row, column);
        if (!known || known !== verdict) return 'border';
      }
    }
    return verdict ?? 'border';
  }

  #read(row: number, column: number): Verdict | undefined {
    const cell = row * SIDE + column;
    return VERDICTS[(this.#cells[cell >> 2] >> (2 * (cell & 3))) & 3];
  }

  #fill(row: number, column: number): void {
    const cell = row * SIDE + column;
    const verdict = this.#classify(this.#extentOf(row, column));
    this.#cells[cell >> 2] |= VERDICTS.indexOf(verdict) << (2 * (cell & 3));
  }

  #extentOf(row: number, column: number): Extent {
    return {
      west: this.#west + column / this.#perLon - SLACK,
      south: this.#south + row / this.#perLat - SLACK,
      east: this.#west + (column + 1) / this.#perLon + SLACK,
      north: this.#south + (row + 1) / this.#perLat + SLACK,
    };
  }
}
