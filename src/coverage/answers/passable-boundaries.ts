/**
 * A boundary that we pass on is a promise to the next cache. A tree knows nothing of our other records, so its boundary
 * is cut down to where this table gives the service to that tree.
 */
import { type CivicFields, civicFieldsOf, lengthOf, matches } from '../../location/civic.js';
import type { CivicAddress } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { isOverBudget, withinBudget } from '../../location/work.js';
import { digest } from '../../runtime/digest.js';
import type { BoundaryBuilder } from '../clipping/boundary-builder.js';
import { combined } from '../clipping/civic-narrowing.js';
import type { ClipQueue, ClipResult } from '../clipping/clip-queue.js';
import { Memo } from '../clipping/memo.js';
import { regionsOf, trimmedIfQuick } from '../clipping/plan.js';
import { type CoverageRecord, isInForce } from '../records/record.js';
import { changeAfter } from '../table/calendar.js';
import { beats, type RegionalRow, type Row, serves } from '../table/ranking.js';
import type { RowAddress, RowIndex } from '../table/row-index.js';

const MEMO_BYTES = 16 * 2 ** 20;
const ENTRY_BYTES = 600;
const POINTER_BYTES = 8;
const ADDRESS_BYTES = 2000;
/** For comparing one boundary with the table while a caller waits. */
const COMPARING_LOOKS = 300_000;
/** A larger boundary is compared in the worker thread only. */
const MAX_COMPARED_POINTS = 30_000;
/** A boundary that reaches more records than this is not passed on. */
const MAX_RECORDS = 2000;
/** Each is a separate piece of clipping. Of more, the largest are used. */
const MAX_OWN_REGIONS = 16;

export interface PassableBoundary {
  /** The given region itself if all of it may be passed on. None if no part may, or while `pending`. */
  readonly boundary: Region | undefined;
  /** When the start or end of a record may change the result; infinite if none does. */
  readonly until: number;
  /** Whether the boundary is being clipped, so that asking again later may give one. */
  readonly pending: boolean;
}

export interface PassableSources {
  readonly index: RowIndex;
  readonly builder: BoundaryBuilder;
  readonly clipQueue: ClipQueue;
  /** The rows without a region, the winner first. */
  readonly everywhere: readonly Row[];
}

/** What is asked of the table. A row that serves the service is the tree's own, or else a rival. */
interface Claim {
  readonly boundary: Region;
  readonly now: number;
  /** Whether the tree wins wherever no record with a region does. */
  readonly winsElsewhere: boolean;
  /** Whether the row serves the service, now or later. */
  counts(row: Row): boolean;
  isOwn(row: Row): boolean;
}

/** The tree wins in all of `within`, except in `without`. */
interface Ground {
  readonly within: readonly Region[];
  readonly without: readonly Region[];
}

/** It leaves out the boundary itself, which a memo must not keep in memory. */
interface Verdict {
  readonly grounds: readonly Ground[];
  readonly addresses: readonly CivicAddress[];
  readonly until: number;
}

export class PassableBoundaries {
  readonly #sources: PassableSources;
  readonly #verdicts: Memo<Verdict>;

  constructor(sources: PassableSources) {
    this.#sources = sources;
    this.#verdicts = new Memo(sources.index.calendar, MEMO_BYTES, ({ grounds, addresses }) =>
      grounds.reduce(
        (sum, { without }) => sum + POINTER_BYTES * without.length,
        ENTRY_BYTES + ADDRESS_BYTES * addresses.length,
      ),
    );
  }

  /** `asked` is in lower case. */
  of(boundary: Region, asked: string, tree: string, now: number): PassableBoundary {
    const { index, everywhere, clipQueue, builder } = this.#sources;
    const counts = (row: Row) => serves(row, asked) && (row.record.end ?? Infinity) > now;
    const isOwn = ({ record }: Row) => record.kind === 'server' && record.tree === tree;
    const global = everywhere.filter(counts);
    const winner = global.findIndex(({ record }) => isInForce(record, now));
    const winsElsewhere = winner >= 0 && isOwn(global[winner]);
    const globalUntil = firstChange(winner < 0 ? global : global.slice(0, winner + 1), now);
    if (index.isEmpty) return { boundary: winsElsewhere ? boundary : undefined, until: globalUntil, pending: false };

    const key = `${boundary.key} ${asked} ${tree}`;
    const verdict = this.#verdicts.get(key, now, () => this.#judge({ boundary, now, winsElsewhere, counts, isOwn }));
    const until = Math.min(globalUntil, verdict.until);
    const shapes = clipQueue.resultOf({
      id: digest(`${key} ${index.calendar.nextDate(now)}`),
      origin: `a boundary from ${tree}`,
      inputs: verdict.grounds.map(({ within, without }) => ({ within: [boundary, ...within], without })),
    });
    if (shapes === 'pending') return { boundary: undefined, until, pending: true };
    return { boundary: partsLeft(boundary, shapes, verdict.addresses, builder), until, pending: false };
  }

  #judge(claim: Claim): Verdict {
    const { index } = this.#sources;
    const geodetic = claim.boundary.shapes.length > 0 ? groundsOf(claim, index) : { grounds: [], until: Infinity };
    const civic = addressesOf(claim, index);
    return { grounds: geodetic.grounds, addresses: civic.addresses, until: Math.min(geodetic.until, civic.until) };
  }
}

function partsLeft(
  boundary: Region,
  clipped: ClipResult,
  addresses: readonly CivicAddress[],
  builder: BoundaryBuilder,
): Region | undefined {
  const hasAllAddresses =
    addresses.length === boundary.addresses.length && addresses.every((one, i) => one === boundary.addresses[i]);
  if (hasAllAddresses && (clipped === 'whole' || boundary.shapes.length === 0)) return boundary;
  if (addresses.length === 0 && clipped instanceof Region) return clipped;
  const shapes = clipped === 'none' ? [] : clipped === 'whole' ? boundary.shapes : clipped.shapes;
  return shapes.length + addresses.length > 0 ? builder.keep([...shapes, ...addresses]) : undefined;
}

/** One ground for each region of the tree that the boundary reaches, and one for a record without a region. */
function groundsOf(claim: Claim, index: RowIndex): Pick<Verdict, 'grounds' | 'until'> {
  const { boundary, now, isOwn } = claim;
  const near = index.inBoxes(boundary.boxes, claim.counts, MAX_RECORDS);
  if (!near) return { grounds: [], until: index.calendar.nextDate(now) };
  const { reached, holding } = compared(boundary, near);
  const present = reached.filter(({ record }) => isInForce(record, now));
  const rivals = present.filter((row) => !isOwn(row));
  const own = present.filter(isOwn).sort((a, b) => Number(holding.has(b)) - Number(holding.has(a)) || b.area - a.area);
  const grounds: Ground[] = own.slice(0, MAX_OWN_REGIONS).map((row) => ({
    within: holding.has(row) ? [] : [row.region],
    without: regionsOf(rivals.filter((rival) => beats(rival, rival.area, row, row.area))),
  }));
  if (claim.winsElsewhere) grounds.push({ within: [], without: regionsOf(rivals) });
  const trim = ({ within, without }: Ground): Ground => {
    const input = trimmedIfQuick({ within: [boundary, ...within], without });
    return { within: input.within.slice(1), without: input.without };
  };
  return {
    grounds: withinBudget(COMPARING_LOOKS, () => grounds.map(trim)) ?? grounds,
    until: firstChange(reached, now),
  };
}

/** The rows that the boundary may touch, and those known to hold all of it. */
function compared(boundary: Region, rows: RegionalRow[]): { reached: RegionalRow[]; holding: Set<RegionalRow> } {
  const compare = () => {
    const [touched, holding] = [new Set<RegionalRow>(), new Set(rows)];
    for (const shape of boundary.shapes) {
      for (const row of rows) {
        if (isOverBudget()) return undefined;
        const covers = row.region.covers(shape);
        if (covers) touched.add(row);
        if (holding.has(row) && !(covers && row.region.holds(shape))) holding.delete(row);
      }
    }
    return { reached: [...touched], holding };
  };
  const isQuick = rows.length > 0 && boundary.points <= MAX_COMPARED_POINTS;
  return (isQuick && withinBudget(COMPARING_LOOKS, compare)) || { reached: rows, holding: new Set() };
}

/**
 * An address cannot have holes. It stays if the tree wins all of it, and is otherwise replaced by the longer addresses
 * of the tree's own records in it that do. Past the budget, the rest of the addresses are left out.
 */
function addressesOf(claim: Claim, index: RowIndex): Pick<Verdict, 'addresses' | 'until'> {
  const { now, isOwn } = claim;
  const addresses: CivicAddress[] = [];
  let until = Infinity;
  const agreeing = (fields: CivicFields): RowAddress[] => {
    const found: RowAddress[] = [];
    index.someAgreeing(fields, (one) => {
      if (!claim.counts(one.row)) return isOverBudget();
      until = Math.min(until, changeAfter(one.row.record, now));
      if (isInForce(one.row.record, now)) found.push(one);
      return isOverBudget();
    });
    return found;
  };
  const winsAll = (fields: CivicFields): boolean => {
    const found = agreeing(fields);
    const rivals = found.filter(({ row }) => !isOwn(row));
    const isUnbeaten = (own: RowAddress) =>
      !rivals.some(({ row, length }) => beats(row, -length, own.row, -own.length));
    const wins =
      (claim.winsElsewhere && rivals.length === 0) ||
      found.some((one) => isOwn(one.row) && matches(one.fields, fields) && isUnbeaten(one));
    return wins && lengthOf(fields) > 0 && !isOverBudget();
  };
  withinBudget(COMPARING_LOOKS, () => {
    for (const address of claim.boundary.addresses) {
      if (isOverBudget()) return;
      const fields = civicFieldsOf(address);
      if (winsAll(fields)) addresses.push(address);
      else {
        const longer = agreeing(fields).flatMap((one) => (isOwn(one.row) ? combined(address, one.address) : []));
        addresses.push(...longer.filter((one) => !isOverBudget() && winsAll(civicFieldsOf(one))));
      }
    }
  });
  return { addresses, until };
}

function firstChange(rows: readonly { readonly record: CoverageRecord }[], now: number): number {
  return rows.reduce((first, { record }) => Math.min(first, changeAfter(record, now)), Infinity);
}
