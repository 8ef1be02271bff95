import type { CivicAddress } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { type CoverageRecord, isInForce } from '../records/record.js';
import { beats, type RegionalRow, serves } from '../table/ranking.js';
import type { CoverageTable } from '../table/table.js';

export interface Routing {
  readonly coverage: CoverageTable;
  readonly fallback: CoverageTable;
}

/** A record's URIs, or its servers in lower case. Empty where callers get no route. */
export type Destination = readonly string[];

/** A region and where its callers go, unless an earlier rule takes them. */
export interface RoutingRule {
  /** Undefined for everywhere. */
  readonly region?: Region;
  readonly destination: Destination;
  /** The same for rules that say the same. */
  readonly key: string;
}

/** Only records without a region match it. */
export const ANY_ADDRESS: CivicAddress = { kind: 'civic', elements: [] };

/** What a configuration does with the callers of one service at one time. The fallback takes those that no record does. */
export class ServiceRouting {
  /** In the order in which they win a point. The last is for everywhere. */
  readonly rules: readonly RoutingRule[];
  readonly #tables: readonly CoverageTable[];
  readonly #service: string;
  readonly #time: number;

  constructor({ coverage, fallback }: Routing, service: string, time: number) {
    this.#tables = [coverage, fallback];
    this.#service = service.toLowerCase();
    this.#time = time;
    const takesAll = coverage.match(service, ANY_ADDRESS, time).length > 0;
    const rows = (takesAll ? [coverage] : this.#tables).flatMap((table) => this.#ranked(table));
    this.rules = [
      ...rows.map(({ record, region }) => ruleOf(destinationIn(record), region)),
      ruleOf(this.destinationOf(ANY_ADDRESS)),
    ];
  }

  destinationOf(address: CivicAddress): Destination {
    const [record] = this.#tables.flatMap((table) => table.match(this.#service, address, this.#time));
    return record ? destinationIn(record) : [];
  }

  #ranked({ records }: CoverageTable): RegionalRow[] {
    const rows = records.flatMap((record, order) => {
      const { region, service = '' } = record;
      return region && isInForce(record, this.#time)
        ? { record, service: service.toLowerCase(), order, region, area: region.area }
        : [];
    });
    return rows.filter((row) => serves(row, this.#service)).sort((a, b) => (beats(a, a.area, b, b.area) ? -1 : 1));
  }
}

function destinationIn(record: CoverageRecord): Destination {
  return record.kind === 'uri' ? record.uris : record.servers.map((server) => server.toLowerCase());
}

function ruleOf(destination: Destination, region?: Region): RoutingRule {
  return { region, destination, key: [region?.key, ...destination].join(' ') };
}

export function sameDestination(a: Destination, b: Destination): boolean {
  return a.length === b.length && a.every((item, i) => item === b[i]);
}

/** The rules that one list lacks, or that the other has in another order. Only callers that they match can be affected. */
export function rulesThatDiffer(before: readonly RoutingRule[], after: readonly RoutingRule[]): RoutingRule[] {
  const [oldKeys, newKeys] = [before, after].map((rules) => new Set(rules.map(({ key }) => key)));
  const oldOrder = [...oldKeys].filter((key) => newKeys.has(key));
  const newOrder = [...newKeys].filter((key) => oldKeys.has(key));
  const unmoved = new Set(oldOrder.filter((key, i) => key === newOrder[i]));
  return [...before, ...after].filter(({ key }) => !unmoved.has(key));
}
