/** Compares two configurations by where they send callers. */
import type { Ground } from '../ground.js';
import { changedAddresses } from './addresses.js';
import { changedGround } from './overlay.js';
import { type Destination, type Routing, ServiceRouting } from './service-routing.js';

interface Change {
  /** Null for the services that no record names. */
  readonly service: string | null;
  readonly from: Destination;
  readonly to: Destination;
}

export type GroundChange = Change & Ground;

export interface AddressChange extends Change {
  /** Stands for every address with these elements that no longer record takes. Empty for all other addresses. */
  readonly civic: Readonly<Record<string, string>>;
}

export interface RouteChanges {
  /** One for each service and pair of destinations, the largest first. */
  readonly ground: readonly GroundChange[];
  /** The widest first. */
  readonly addresses: readonly AddressChange[];
  /** The ground that changes too, but is too narrow to list. */
  readonly slivers: { readonly count: number; readonly km2: number };
}

/** Both are taken as they stand at `time`. `reached` is told the fraction that is done. */
export function compareRoutes(
  old: Routing,
  next: Routing,
  time: number,
  reached?: (part: number) => void,
): RouteChanges {
  const ground: GroundChange[] = [];
  const addresses: AddressChange[] = [];
  const slivers = { count: 0, km2: 0 };
  const services = servicesOf([old, next]);
  for (const [i, service] of services.entries()) {
    const [before, after] = [old, next].map((routing) => new ServiceRouting(routing, service ?? '', time));
    for (const change of changedGround(before, after, (part) => reached?.((i + part) / services.length))) {
      if (change.ground) ground.push({ service, from: change.from, to: change.to, ...change.ground });
      slivers.count += change.slivers.count;
      slivers.km2 += change.slivers.km2;
    }
    for (const change of changedAddresses(before, after)) addresses.push({ service, ...change });
  }
  return {
    ground: ground.sort((a, b) => b.km2 - a.km2),
    addresses: addresses.sort((a, b) => Object.keys(a.civic).length - Object.keys(b.civic).length),
    slivers: { count: slivers.count, km2: Number(slivers.km2.toPrecision(4)) },
  };
}

/** As first written. A service that no record names is routed as the nearest above it that one does. */
function servicesOf(routings: readonly Routing[]): (string | null)[] {
  const services = new Map<string, string | null>();
  for (const { records } of routings.flatMap(({ coverage, fallback }) => [coverage, fallback])) {
    for (const { service = null } of records) {
      const key = service?.toLowerCase() ?? '';
      if (!services.has(key)) services.set(key, service);
    }
  }
  return [...services.keys()].sort().map((key) => services.get(key) ?? null);
}
