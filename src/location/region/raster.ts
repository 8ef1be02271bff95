import type { Extent } from '../geometry/boxes.js';
import type { Box } from '../location.js';

/**
 * Cells along a side, a byte each. More cells leave fewer on the border, but each must be worked out when first met.
 */
const SIDE = 24;
/** A tenth of a millimetre in degrees, for what finding a cell may round off. */
const SLACK = 1e-9;
export const RASTER_BYTES = SIDE * SIDE + 400;

const VERDICTS = [undefined, 'inside', 'outside', 'border'] as const;
export type Verdict = NonNullable<(typeof VERDICTS)[number]>;

/** Remembers which cells of a region's box lie wholly in or out, so that most queries never touch its edges. */
export class Raster {
  readonly #west: number;
  readonly #south: number;
  readonly #perLon: number;
  readonly #perLat: number;
  readonly #cells = new Uint8Array(SIDE * SIDE);
  readonly #classify: (cell: Extent) => Verdict;

  constructor({ west, south, east, north }: Box, classify: (cell: Extent) => Verdict) {
    this.#west = west;
    this.#south = south;
    this.#perLon = SIDE / (east - west);
    this.#perLat = SIDE / (north - south);
    this.#classify = classify;
  }

  /** `border` also for an extent that is not within one cell. */
  verdictOn({ west, south, east, north }: Extent): Verdict {
    const column = Math.floor((west - this.#west) * this.#perLon);
    const row = Math.floor((south - this.#south) * this.#perLat);
    const fits = (east - this.#west) * this.#perLon < column + 1 && (north - this.#south) * this.#perLat < row + 1;
    if (!(fits && column >= 0 && column < SIDE && row >= 0 && row < SIDE)) return 'border';
    return VERDICTS[this.#cells[row * SIDE + column]] ?? this.#fillCell(row, column);
  }

  #fillCell(row: number, column: number): Verdict {
    const [west, east] = [this.#west + column / this.#perLon - SLACK, this.#west + (column + 1) / this.#perLon + SLACK];
    const [south, north] = [this.#south + row / this.#perLat - SLACK, this.#south + (row + 1) / this.#perLat + SLACK];
    const verdict = this.#classify({ west, south, east, north });
    this.#cells[row * SIDE + column] = VERDICTS.indexOf(verdict);
    return verdict;
  }
}
