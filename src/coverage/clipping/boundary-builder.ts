/** Makes and keeps the boundaries of the table's answers. Clients cache by them, so none may hold too much. */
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
/** Some hundreds of detailed counties with their cities cut out. One that is dropped has to be carved again. */
const CARVED_BYTES = 128 * MEGABYTE;
/** Thousands of squares and addresses. Clients decide how many there are, so they must not crowd out the carved. */
const PASSING_BYTES = 32 * MEGABYTE;
/** For each memo: room for tens of thousands of claims. */
const MEMO_BYTES = 16 * MEGABYTE;
/** A memo's entry, and what each region of a plan adds to it. */
const ENTRY_BYTES = 400;
const POINTER_BYTES = 8;
/** The outcomes of carving, which take about 200 bytes each. */
const MAX_OUTCOMES = 50_000;
/** Clipping this many points takes a few milliseconds, so the first caller waits for it. */
const MAX_POINTS_AT_ONCE = 200;

/** A carved boundary is named by its key, so that only the shelf holds its memory. */
type Outcome = 'whole' | 'failed' | { readonly key: string };

interface Survey {
  /** The address of a rival in force. */
  readonly obstacle: CivicFields | undefined;
  readonly until: number;
}

export class BoundaryBuilder {
  readonly #index: RowIndex;
  readonly #plans: Memo<Plan>;
  readonly #surveys: Memo<Survey>;
  readonly #outcomes = new LRUCache<string, Outcome>({ maxSize: MAX_OUTCOMES, sizeCalculation: () => 1 });
  readonly #carved = new BoundaryCache(CARVED_BYTES);
  readonly #passing = new BoundaryCache(PASSING_BYTES);
  readonly #workshop = new ClipQueue((id, product) => this.#store(id, product));

  constructor(index: RowIndex, calendar: Calendar) {
    this.#index = index;
    this.#plans = new Memo(calendar, MEMO_BYTES, ({ without }) => ENTRY_BYTES + POINTER_BYTES * without.length);
    this.#surveys = new Memo(calendar, MEMO_BYTES, () => ENTRY_BYTES);
  }

  /** Ground where the claim holds, in the location's profile. It is a record's very region if all of that will do. */
  around(claim: BoundarySpec, location: Location, now: number): Bounded | undefined {
    return location.kind === 'civic' ? this.#civic(claim, location, now) : this.#geodetic(claim, location, now);
  }

  /** Whether a claim on one region is known not to hold in all of it. */
  isCut(claim: BoundarySpec, now: number): boolean {
    const product = this.#productOf(this.#planOf(claim, undefined, now));
    return product !== 'whole' && product !== 'pending';
  }

  /** A boundary that `around` made. */
  byKey(key: string): Region | undefined {
    return this.#carved.get(key) ?? this.#passing.get(key);
  }

  settled(): Promise<void> {
    return this.#workshop.settled();
  }

  close(): Promise<void> {
    return this.#workshop.close();
  }

  #geodetic(claim: BoundarySpec, shape: Shape, now: number): Bounded | undefined {
    const frame = claim.within.length === 0 ? this.#keep(squareAround(centreOf(shape))) : undefined;
    const plan = this.#planOf(claim, frame, now);
    const { within, until } = plan;
    const product = this.#productOf(plan);
    if (product === 'whole') {
      const [region] = within;
      return { boundary: region.addresses.length > 0 ? this.#keep(...region.shapes) : region, until };
    }
    if (product instanceof Region && product.holdsCentre(shape)) return { boundary: product, until };
    const square = within.every((region) => this.#workshop.isPrepared(region)) && clearSquare(plan, centreOf(shape));
    return square ? { boundary: this.#keep(square), until } : undefined;
  }

  #planOf(claim: BoundarySpec, frame: Region | undefined, now: number): Plan {
    const key = frame ? `${claim.id} ${frame.key}` : claim.id;
    return this.#plans.get(key, now, () => planOf(claim, frame, this.#index, now));
  }

  #productOf(plan: Plan): ClipResult | 'pending' {
    if (plan.within.length === 1 && plan.without.length === 0) return 'whole';
    const outcome = this.#outcomes.get(plan.id);
    if (outcome === 'whole') return outcome;
    if (outcome === 'failed') return undefined;
    const carved = outcome && this.#carved.get(outcome.key);
    if (carved) return carved;
    if (isQuick(plan)) return this.#store(plan.id, resultOf(clip(plan)));
    this.#workshop.enqueue(plan.id, plan);
    return 'pending';
  }

  #store(id: string, product: ClipResult): ClipResult {
    this.#outcomes.set(id, product instanceof Region ? { key: product.key } : (product ?? 'failed'));
    return product instanceof Region ? this.#carved.keep(product) : product;
  }

  #civic(claim: BoundarySpec, caller: CivicAddress, now: number): Bounded | undefined {
    const regions = claim.within.map(({ region }) => region);
    const address = narrow(regions, caller, (fields) => this.#survey(claim, fields, now).obstacle);
    if (!address) return undefined;
    const { until } = this.#survey(claim, civicFieldsOf(address), now);
    const isJustThat = ({ parts, addresses }: Region) =>
      parts.length === 1 && address.elements.every((element) => addresses[0].elements.includes(element));
    return { boundary: regions.find(isJustThat) ?? this.#keep(address), until };
  }

  #survey(claim: BoundarySpec, boundary: CivicFields, now: number): Survey {
    return this.#surveys.get(JSON.stringify([claim.id, ...boundary]), now, () => {
      let obstacle: CivicFields | undefined;
      let until = Infinity;
      this.#index.someAgreeing(boundary, ({ row, fields, length }) => {
        if (!claim.isRival(row, -length)) return false;
        if (isInForce(row.record, now)) obstacle = fields;
        until = Math.min(until, startAfter(row.record, now));
        return obstacle !== undefined;
      });
      return { obstacle, until };
    });
  }

  #keep(...parts: Location[]): Region {
    return this.#passing.keep(new Region(parts));
  }
}

/** A round shape is one point to write and scores to clip. */
function isQuick(plan: Plan): boolean {
  const isDrawn = ({ shapes }: Region) => shapes.every((shape) => 'rings' in shape);
  return pointsOf(plan) <= MAX_POINTS_AT_ONCE && plan.within.every(isDrawn) && plan.without.every(isDrawn);
}
