/** The lists under which an area is found: grid cells for shapes, and the wider elements for addresses. */
import { normalize } from '../../location/civic.js';
import type { Box, CivicAddress, Location } from '../../location/location.js';
import { centreOf } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import { digest } from '../../runtime/digest.js';

/** In degrees, from 430 m up. An area is listed where it fits into one cell, so it touches at most four. */
const CELL_SIZES = [1 / 256, 1 / 64, 1 / 16, 1 / 4, 1, 4, 16, 64, 256];
/** An address is listed under the first of these that it has, so that no list holds a whole state's. */
const DISTRICTS = ['PC', 'A3', 'A2'];
/** A boundary of more addresses than this is found by the first of them only. */
const MAX_ADDRESSES = 256;
/** Cells read around a new area. In a county that reaches towns of two kilometres or so. */
const MAX_SURVEYED = 192;

export interface CellListing {
  readonly cell: string;
  /** Lets a reader pass over the area without fetching it. It has no spaces. */
  readonly hint: string;
}

export function listingsOf(region: Region): CellListing[] {
  return [...region.boxes.flatMap(boxListings), ...region.addresses.slice(0, MAX_ADDRESSES).map(addressListing)];
}

/** Nine for any shape, and at most sixteen for an address. */
export function cellsAt(location: Location): string[] {
  if (location.kind !== 'civic') {
    const { lat, lon } = centreOf(location);
    return CELL_SIZES.map((size, level) => `${level}.${Math.floor(lat / size)}.${Math.floor(lon / size)}`);
  }
  const either = (...names: string[]): string[] => ['', ...names.map((name) => term(location, name)).filter(Boolean)];
  return either('country').flatMap((country) =>
    either('A1').flatMap((state) => either(...DISTRICTS).map((district) => civicCell(country, state, district))),
  );
}

/** Where areas are listed that may lie in or around the region: on every grid, from the coarsest, as far as the budget goes. */
export function cellsAround({ boxes, addresses }: Region): string[] {
  const cells = new Set(addresses.slice(0, MAX_SURVEYED / 16).flatMap(cellsAt));
  for (let level = CELL_SIZES.length - 1; level >= 0; level--) {
    const more = boxes.flatMap((box) => cellsOf(box, level));
    if (cells.size + more.length > MAX_SURVEYED) break;
    for (const cell of more) cells.add(cell);
  }
  return [...cells];
}

/** Whether the middle of either lies in the other, as far as a hint can tell. Mere neighbours seldom do. */
export function mayDispute(hint: string, { boxes, addresses }: Region): boolean {
  const [west, south, east, north] = hint.split(',').map(Number);
  const holds = (outer: Box, inner: Box): boolean => {
    const [lon, lat] = [(inner.west + inner.east) / 2, (inner.south + inner.north) / 2];
    return outer.west <= lon && lon <= outer.east && outer.south <= lat && lat <= outer.north;
  };
  const theirs = { west, south, east, north };
  return (
    boxes.some((ours) => holds(ours, theirs) || holds(theirs, ours)) ||
    addresses.slice(0, MAX_SURVEYED / 16).some((address) => fitOf(hint, address) !== undefined)
  );
}

/** How narrowly the hint holds the location, the narrowest lowest; undefined if it does not. */
export function fitOf(hint: string, location: Location): number | undefined {
  if (location.kind === 'civic') {
    const names = hint.split('=')[0].split(',');
    return hint === addressHint(location, names) ? -names.length : undefined;
  }
  const [west, south, east, north] = hint.split(',').map(Number);
  const { lat, lon } = centreOf(location);
  return west <= lon && lon <= east && south <= lat && lat <= north ? (east - west) * (north - south) : undefined;
}

function boxListings(box: Box): CellListing[] {
  const { west, south, east, north } = box;
  const extent = Math.max(east - west, north - south);
  const level = CELL_SIZES.findLastIndex((_, i) => i === 0 || CELL_SIZES[i - 1] < extent);
  const outward = [Math.floor(west * 1e4), Math.floor(south * 1e4), Math.ceil(east * 1e4), Math.ceil(north * 1e4)];
  const hint = outward.map((value) => value / 1e4).join();
  return cellsOf(box, level).map((cell) => ({ cell, hint }));
}

function cellsOf({ west, south, east, north }: Box, level: number): string[] {
  const span = (low: number, high: number): number[] => {
    const [first, last] = [Math.floor(low / CELL_SIZES[level]), Math.floor(high / CELL_SIZES[level])];
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  };
  return span(south, north).flatMap((row) => span(west, east).map((column) => `${level}.${row}.${column}`));
}

function addressListing(address: CivicAddress): CellListing {
  const district = DISTRICTS.map((name) => term(address, name)).find(Boolean) ?? '';
  const names = address.elements.map(({ name }) => name);
  return {
    cell: civicCell(term(address, 'country'), term(address, 'A1'), district),
    hint: addressHint(address, names),
  };
}

function addressHint(address: CivicAddress, names: readonly string[]): string {
  return `${names}=${digest(names.map((name) => term(address, name)).join('\n')).slice(0, 12)}`;
}

function civicCell(country: string, state: string, district: string): string {
  return digest(`${country}\n${state}\n${district}`).slice(0, 16);
}

/** Empty where the address has no value for the element. */
function term({ elements }: CivicAddress, name: string): string {
  const value = normalize(elements.find((element) => element.name === name)?.value ?? '');
  return value && `${name}=${value}`;
}
