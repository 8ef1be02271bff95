/** The addresses that change their destination. */
import { agree, civicFieldsOf } from '../../location/civic.js';
import { CivicIndex } from '../../location/indexes/civic-index.js';
import type { CivicAddress } from '../../location/location.js';
import { addressOf } from '../records/address.js';
import {
  ANY_ADDRESS,
  type Destination,
  type RoutingRule,
  rulesThatDiffer,
  type ServiceRouting,
  sameDestination,
} from './service-routing.js';

/** The records that one address is tried together with. A state's towns and postal codes make millions of pairs. */
const MAX_PARTNERS = 200;

interface ChangedAddress {
  readonly civic: Readonly<Record<string, string>>;
  readonly from: Destination;
  readonly to: Destination;
}

/**
 * Asks both for each address that a record names. A caller may also match two records of which neither holds the other,
 * such as a town and a postal code, so a record that differs to no effect by itself is tried together with such others.
 */
export function changedAddresses(before: ServiceRouting, after: ServiceRouting): ChangedAddress[] {
  const changeAt = (address: CivicAddress): ChangedAddress | undefined => {
    const [from, to] = [before.destinationOf(address), after.destinationOf(address)];
    return sameDestination(from, to) ? undefined : { civic: elementsOf(address), from, to };
  };
  const [oldRules, newRules] = [before, after].map(({ rules }) =>
    rules.filter(({ region }) => region?.addresses.length),
  );
  const changes = new Map<string, ChangedAddress>();
  const unchanged = new CivicIndex<CivicAddress>();
  for (const [key, address] of addressesOf([...oldRules, ...newRules]).set('', ANY_ADDRESS)) {
    const change = changeAt(address);
    if (change) changes.set(key, change);
    else unchanged.add(civicFieldsOf(address), address);
  }
  for (const [key, address] of addressesOf(rulesThatDiffer(oldRules, newRules))) {
    if (changes.has(key)) continue;
    const fields = civicFieldsOf(address);
    let partners = 0;
    unchanged.someAgreeing(fields, (other) => {
      const both = addressOf({ ...elementsOf(other), ...elementsOf(address) });
      const isLonger = both.elements.length > Math.max(address.elements.length, other.elements.length);
      const change = isLonger && agree(fields, civicFieldsOf(other)) && changeAt(both);
      if (change) changes.set(keyOf(both), change);
      return ++partners === MAX_PARTNERS;
    });
  }
  return [...changes.values()];
}

function addressesOf(rules: readonly RoutingRule[]): Map<string, CivicAddress> {
  return new Map(rules.flatMap(({ region }) => region?.addresses ?? []).map((address) => [keyOf(address), address]));
}

/** As addresses are compared, whatever their case and spacing. */
function keyOf(address: CivicAddress): string {
  return JSON.stringify([...civicFieldsOf(address)]);
}

function elementsOf({ elements }: CivicAddress): Record<string, string> {
  return Object.fromEntries(elements.map(({ name, value }) => [name, value]));
}
