/**
 * Makes and keeps the boundaries of the table's answers. Clients cache by them, so a boundary must never include a
 * place that gets another answer.
 */
import { LRUCache } from 'lru-cache';
import { type CivicFields, civicFieldsOf } from '../../location/civic.js';
import type { CivicAddress, Location, Shape } from '../../location/location.js';
import { centreOf } from '../../location/measure.js';
import { Region } from '../../location/region/region.js';
import { isInForce } from '../records/record.js';
import { type Calendar, startAfter } from '../table/calendar.js';
import type { RowIndex } from '../table/row-index.js';
import { BoundaryCache } from './boundary-cache.js';
import type { BoundarySpec, Bounded } from './boundary-spec.js';
import { narrow } from './civic-narrowing.js';
import { clip, pointsOf } from './clip.js';
import { ClipQueue, type ClipResult, resultOf } from './clip-queue.js';
import { clearSquare, squareAround } from './grid-square.js';
import { Memo } from './memo.js';
import { type Plan, planOf } from './plan.js';

const MEGABYTE = 2 ** 20;
/** Some hundreds of detailed counties with their cities cut out. An evicted boundary has to be clipped again. */
const CLIPPED_BYTES = 128 * MEGABYTE;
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
/** The outcomes of clipping, which take about 200 bytes each. */
const MAX_OUTCOMES = 50_000;
/** Clipping this many points takes a few milliseconds, so the first caller waits for it. */
const MAX_POINTS_AT_ONCE = 200;

/** A clipped boundary is named by its key, so that only the `BoundaryCache` holds its memory. */
type Outcome = 'whole' | 'failed' | { readonly key: string };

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
  readonly #outcomes = new LRUCache<string, Outcome>({ maxSize: MAX_OUTCOMES, sizeCalculation: () => 1 });
  readonly #clipped = new BoundaryCache(CLIPPED_BYTES);
  readonly #simple = new BoundaryCache(SIMPLE_BYTES);
  readonly #clipQueue = new ClipQueue((id, result) => this.#store(id, result));

  constructor(index: RowIndex, calendar: Calendar) {
    this.#index = index;
    this.#plans = new Memo(calendar, MEMO_BYTES, ({ without }) => ENTRY_BYTES + POINTER_BYTES * without.length);
    this.#civicRivals = new Memo(calendar, MEMO_BYTES, () => ENTRY_BYTES);
  }

  /**
   * A boundary in which the spec holds, in the location's profile: the record's own `Region` if nothing needs cutting
   * out. While a large boundary is being clipped, a grid square around the location stands in.
   */
  around(spec: BoundarySpec, location: Location, now: number): Bounded | undefined {
    return location.kind === 'civic' ? this.#civic(spec, location, now) : this.#geodetic(spec, location, now);
  }

  /** Whether a spec with one region is known not to hold in all of that region. */
  isCut(spec: BoundarySpec, now: number): boolean {
    const result = this.#resultOf(this.#planOf(spec, undefined, now));
    return result !== 'whole' && result !== 'pending';
  }

  /** A boundary that `around` made. */
  byKey(key: string): Region | undefined {
    return this.#clipped.get(key) ?? this.#simple.get(key);
  }

  settled(): Promise<void> {
    return this.#clipQueue.settled();
  }

  close(): Promise<void> {
    return this.#clipQueue.close();
  }

  #geodetic(spec: BoundarySpec, shape: Shape, now: number): Bounded | undefined {
    const frame = spec.within.length === 0 ? this.#keep(squareAround(centreOf(shape))) : undefined;
    const plan = this.#planOf(spec, frame, now);
    const { within, until } = plan;
    const result = this.#resultOf(plan);
    if (result === 'whole') {
      const [region] = within;
      return { boundary: region.addresses.length > 0 ? this.#keep(...region.shapes) : region, until };
    }
    if (result instanceof Region && result.holdsCentre(shape)) return { boundary: result, until };
    const square = within.every((region) => this.#clipQueue.isPrepared(region)) && clearSquare(plan, centreOf(shape));
    return square ? { boundary: this.#keep(square), until } : undefined;
  }

  #planOf(spec: BoundarySpec, frame: Region | undefined, now: number): Plan {
    const key = frame ? `${spec.id} ${frame.key}` : spec.id;
    return this.#plans.get(key, now, () => planOf(spec, frame, this.#index, now));
  }

  #resultOf(plan: Plan): ClipResult | 'pending' {
    if (plan.within.length === 1 && plan.without.length === 0) return 'whole';
    const outcome = this.#outcomes.get(plan.id);
    if (outcome === 'whole') return outcome;
    if (outcome === 'failed') return undefined;
    const clipped = outcome && this.#clipped.get(outcome.key);
    if (clipped) return clipped;
    if (isQuick(plan)) return this.#store(plan.id, resultOf(clip(plan)));
    this.#clipQueue.enqueue(plan.id, plan);
    return 'pending';
  }

  #store(id: string, result: ClipResult): ClipResult {
    this.#outcomes.set(id, result instanceof Region ? { key: result.key } : (result ?? 'failed'));
    return result instanceof Region ? this.#clipped.keep(result) : result;
  }

  #civic(spec: BoundarySpec, caller: CivicAddress, now: number): Bounded | undefined {
    const regions = spec.within.map(({ region }) => region);
    const address = narrow(regions, caller, (fields) => this.#rivalsIn(spec, fields, now).obstacle);
    if (!address) return undefined;
    const { until } = this.#rivalsIn(spec, civicFieldsOf(address), now);
    const isSameAddress = ({ parts, addresses }: Region) =>
      parts.length === 1 && address.elements.every((element) => addresses[0].elements.includes(element));
    return { boundary: regions.find(isSameAddress) ?? this.#keep(address), until };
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

  #keep(...parts: Location[]): Region {
    return this.#simple.keep(new Region(parts));
  }
}

/** Whether a caller can wait for the clipping. A round shape counts as one point, but is clipped as dozens. */
function isQuick(plan: Plan): boolean {
  const hasOnlyPolygons = ({ shapes }: Region) => shapes.every((shape) => 'rings' in shape);
  return (
    pointsOf(plan) <= MAX_POINTS_AT_ONCE && plan.within.every(hasOnlyPolygons) && plan.without.every(hasOnlyPolygons)
  );
}
