/**
 * Makes and keeps the boundaries of the table's answers. Clients cache by them, so a boundary must never include a
 * place that gets another answer.
 */
import { type CivicFields, civicFieldsOf } from '../../location/civic.js';
import type { CivicAddress, Location, Shape } from '../../location/location.js';
import { boxesOf, centreOf } from '../../location/measure.js';
import { Region } from '../../location/region/region.js';
import { isInForce } from '../records/record.js';
import { startAfter } from '../table/calendar.js';
import type { RegionalRow } from '../table/ranking.js';
import type { RowIndex } from '../table/row-index.js';
import { BoundaryCache } from './boundary-cache.js';
import type { BoundarySpec, Bounded } from './boundary-spec.js';
import { narrow } from './civic-narrowing.js';
import type { ClipJob, ClipQueue, ClipResult } from './clip-queue.js';
import { sizeProblem } from './failure.js';
import { largestSquare, squareAround } from './grid-square.js';
import { Memo } from './memo.js';
import { MAX_RIVALS, type Plan, planOf } from './plan.js';

const MEGABYTE = 2 ** 20;
/**
 * Thousands of boundaries that need no clipping, such as grid squares and addresses. Clients decide how many there are,
 * so they have their own cache and cannot evict clipped boundaries.
 */
const SIMPLE_BYTES = 32 * MEGABYTE;
/** For each memo: room for tens of thousands of specs. */
const MEMO_BYTES = 16 * MEGABYTE;
/** A memo's entry, and what each region of a plan adds to it. */
const ENTRY_BYTES = 400;
const POINTER_BYTES = 8;
/** A square with more rivals in its box is passed over for a smaller one. */
const MAX_RIVALS_NEAR_SQUARE = 64;

/** What the rivals mean for one civic boundary. */
interface CivicRivals {
  /** The address of a rival in force. */
  readonly obstacle: CivicFields | undefined;
  /** When a rival next starts there. */
  readonly until: number;
}

export class BoundaryBuilder {
  readonly #index: RowIndex;
  readonly #plans: Memo<Plan>;
  readonly #civicRivals: Memo<CivicRivals>;
  readonly #simple = new BoundaryCache(SIMPLE_BYTES);
  readonly #clipQueue: ClipQueue;

  constructor(index: RowIndex, clipQueue: ClipQueue) {
    const { calendar } = index;
    this.#index = index;
    this.#clipQueue = clipQueue;
    this.#plans = new Memo(
      calendar,
      MEMO_BYTES,
      ({ job }) => ENTRY_BYTES + POINTER_BYTES * (job?.inputs[0].without.length ?? 0),
    );
    this.#civicRivals = new Memo(calendar, MEMO_BYTES, () => ENTRY_BYTES);
  }

  /**
   * A boundary in which the spec holds, in the location's profile: the record's own `Region` if nothing needs cutting
   * out. While a boundary is being clipped, a grid square around the location stands in.
   */
  around(spec: BoundarySpec, location: Location, now: number): Bounded | undefined {
    return location.kind === 'civic' ? this.#civic(spec, location, now) : this.#geodetic(spec, location, now);
  }

  /** Whether a spec with one region is known not to hold in all of that region. */
  isCut(spec: BoundarySpec, now: number): boolean {
    const result = this.#resultOf(this.#planOf(spec, undefined, now));
    return result !== 'whole' && result !== 'pending';
  }

  /** The clipping that a spec with a region needs. If it has too many rivals for that, this reports so. */
  jobOf(spec: BoundarySpec, now: number): ClipJob | undefined {
    return this.#jobOf(this.#planOf(spec, undefined, now));
  }

  /** A boundary of these parts, which `byKey` then finds. */
  keep(parts: readonly Location[]): Region {
    return this.#simple.keep(new Region(parts));
  }

  /** A boundary that was clipped or kept. */
  byKey(key: string): Region | undefined {
    return this.#clipQueue.byKey(key) ?? this.#simple.get(key);
  }

  #geodetic(spec: BoundarySpec, shape: Shape, now: number): Bounded | undefined {
    const centre = centreOf(shape);
    const frame = spec.within.length === 0 ? this.keep([squareAround(centre)]) : undefined;
    const plan = this.#planOf(spec, frame, now);
    const { within, until } = plan;
    const result = this.#resultOf(plan);
    if (result === 'whole') {
      const [region] = within;
      return { boundary: region.addresses.length > 0 ? this.keep(region.shapes) : region, until };
    }
    if (result instanceof Region && result.holdsCentre(shape)) return { boundary: result, until };
    const isRival = (row: RegionalRow) => isInForce(row.record, now) && spec.isRival(row, row.area);
    const square = largestSquare(centre, (square) => {
      if (!within.every((region) => region.holds(square))) return false;
      const rivals = this.#index.inBoxes(boxesOf(square), isRival, MAX_RIVALS_NEAR_SQUARE);
      return rivals !== undefined && !rivals.some(({ region }) => region.covers(square));
    });
    return square && { boundary: this.keep([square]), until };
  }

  #planOf(spec: BoundarySpec, frame: Region | undefined, now: number): Plan {
    const key = frame ? `${spec.id} ${frame.key}` : spec.id;
    return this.#plans.get(key, now, () => planOf(spec, frame, this.#index, now));
  }

  #resultOf(plan: Plan): ClipResult | 'pending' {
    const job = this.#jobOf(plan);
    return job ? this.#clipQueue.resultOf(job) : 'none';
  }

  #jobOf({ job, origin }: Plan): ClipJob | undefined {
    if (!job) this.#clipQueue.report(origin, sizeProblem(MAX_RIVALS, 'records'));
    return job;
  }

  #civic(spec: BoundarySpec, caller: CivicAddress, now: number): Bounded | undefined {
    const regions = spec.within.map(({ region }) => region);
    const address = narrow(regions, caller, (fields) => this.#rivalsIn(spec, fields, now).obstacle);
    if (!address) return undefined;
    const { until } = this.#rivalsIn(spec, civicFieldsOf(address), now);
    const isSameAddress = ({ parts, addresses }: Region) =>
      parts.length === 1 && address.elements.every((element) => addresses[0].elements.includes(element));
    return { boundary: regions.find(isSameAddress) ?? this.keep([address]), until };
  }

  #rivalsIn(spec: BoundarySpec, boundary: CivicFields, now: number): CivicRivals {
    return this.#civicRivals.get(JSON.stringify([spec.id, ...boundary]), now, () => {
      let obstacle: CivicFields | undefined;
      let until = Infinity;
      this.#index.someAgreeing(boundary, ({ row, fields, length }) => {
        if (!spec.isRival(row, -length)) return false;
        if (isInForce(row.record, now)) obstacle = fields;
        until = Math.min(until, startAfter(row.record, now));
        return obstacle !== undefined;
      });
      return { obstacle, until };
    });
  }
}
