import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Position, Shape } from '../../location/location.js';
import { Region } from '../../location/region/region.js';

/** The ground to cover: shapes that may overlap, each as a region of its own. */
export class TargetArea {
  readonly #pieces: Region[] = [];
  readonly #index = new RegionIndex<Region>();

  constructor(shapes: readonly Shape[] = []) {
    for (const shape of shapes) this.add(shape);
  }

  get pieces(): readonly Region[] {
    return this.#pieces;
  }

  add(shape: Shape): void {
    const piece = new Region([shape]);
    if (!(piece.area > 0)) return;
    this.#pieces.push(piece);
    this.#index.add(piece, piece);
  }

  covers(at: Position): boolean {
    const point = { kind: 'Point', at } as const;
    return this.#index.near(point).some((piece) => piece.covers(point));
  }
}
