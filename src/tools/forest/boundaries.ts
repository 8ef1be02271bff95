/** The boundaries that real servers send in the place of the true ones. */
import type { CoverageRecord, UriRecord } from '../../coverage/records/record.js';
import { CoverageTable } from '../../coverage/table/table.js';
import type { Location, Shape } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { areaOfBox } from '../target-area.js';
import type { BoundaryStyle } from './types.js';

type Redraw = (region: Region) => readonly Shape[];

const REDRAW: Readonly<Record<'uncut' | 'box', Redraw>> = {
  uncut: ({ shapes }) =>
    shapes.map((shape) => ('rings' in shape ? { kind: 'Polygon', rings: shape.rings.slice(0, 1) } : shape)),
  // RFC 6443 §8 suggests this.
  box: ({ box }) => (box ? areaOfBox(box).pieces.flatMap(({ shapes }) => shapes) : []),
};

export function tableWith(style: BoundaryStyle, records: readonly CoverageRecord[]): CoverageTable {
  if (style === 'true') return new CoverageTable(records);
  return new RedrawnTable(records, style === 'none' ? undefined : REDRAW[style]);
}

/** Routes as the records say, but makes a boundary from one record alone, whichever others win inside it. */
class RedrawnTable extends CoverageTable {
  readonly #redraw: Redraw | undefined;
  readonly #geodetic = new Map<Region, Region>();
  readonly #byKey = new Map<string, Region>();

  constructor(records: readonly CoverageRecord[], redraw: Redraw | undefined) {
    super(records);
    this.#redraw = redraw;
  }

  override boundaryOf({ region }: UriRecord, _service: string, location: Location): Region | undefined {
    if (!region || !this.#redraw) return undefined;
    const boundary = location.kind === 'civic' ? new Region(region.addresses) : this.#redrawn(region, this.#redraw);
    this.#byKey.set(boundary.key, boundary);
    return boundary;
  }

  override boundaryByKey(key: string): Region | undefined {
    return this.#byKey.get(key);
  }

  #redrawn(region: Region, redraw: Redraw): Region {
    const boundary = this.#geodetic.get(region) ?? new Region(redraw(region));
    this.#geodetic.set(region, boundary);
    return boundary;
  }
}
