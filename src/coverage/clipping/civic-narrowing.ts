/**
 * A civic boundary cannot have holes, so it is made longer with the caller's own elements until no rival fits in it.
 */
import {
  CIVIC_NAMES,
  type CivicFields,
  civicFieldsOf,
  civicFieldsOfQuery,
  lengthOf,
  matches,
} from '../../location/civic.js';
import type { CivicAddress, CivicElement } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';

/**
 * Elements that the caller's address matches, that imply every one of the regions, and with which `obstacleTo` finds
 * no rival's address. Undefined if the caller left out the elements that would set it apart from a rival.
 */
export function narrow(
  regions: readonly Region[],
  caller: CivicAddress,
  obstacleTo: (boundary: CivicFields) => CivicFields | undefined,
): CivicAddress | undefined {
  const given = civicFieldsOfQuery(caller);
  // An empty element would say "absent" to us, but a client may take it for a wildcard.
  const available = caller.elements.filter(({ name }) => given.get(name)).sort(widestFirst);
  const implied = regions.flatMap((region) => longestMatch(region, given)?.elements ?? []);
  const start = regions.length > 0 ? implied : available.filter(({ name }) => name === 'country');
  const elements = new Map(start.map((element) => [element.name, element]));
  if (elements.size === 0) return undefined;
  for (;;) {
    const address: CivicAddress = { kind: 'civic', elements: [...elements.values()].sort(widestFirst) };
    const obstacle = obstacleTo(civicFieldsOf(address));
    if (!obstacle) return address;
    const distinguishing = available.find(({ name }) => obstacle.has(name) && obstacle.get(name) !== given.get(name));
    if (!distinguishing || elements.has(distinguishing.name)) return undefined;
    elements.set(distinguishing.name, distinguishing);
  }
}

/** The address that a caller matches if it matches both of these. */
export function combined(a: CivicAddress, b: CivicAddress): CivicAddress {
  const added = b.elements.filter(({ name }) => !a.elements.some((element) => element.name === name));
  return { ...a, elements: [...a.elements, ...added].sort(widestFirst) };
}

function longestMatch({ addresses }: Region, given: CivicFields): CivicAddress | undefined {
  let longest: CivicAddress | undefined;
  let most = 0;
  for (const address of addresses) {
    const fields = civicFieldsOf(address);
    if (lengthOf(fields) > most && matches(fields, given)) [longest, most] = [address, lengthOf(fields)];
  }
  return longest;
}

/** Also the order that the schema demands, with extensions last. */
function widestFirst(a: CivicElement, b: CivicElement): number {
  const place = ({ name }: CivicElement) =>
    CIVIC_NAMES.includes(name) ? CIVIC_NAMES.indexOf(name) : CIVIC_NAMES.length;
  return place(a) - place(b);
}
