/** What the map shows of the coverage table and the cache. All of it yields often. */
import type { Assembly } from '../../../assemble.js';
import type { Cache } from '../../../cache/cache.js';
import { type Entry, isSpatial, serviceOf } from '../../../cache/entry.js';
import type { AreaState, CachedArea, CoverageArea, Setup } from '../../../console/api-types.js';
import { type CoverageRecord, isInForce } from '../../../coverage/records/record.js';
import { type Extent, enclose, gather } from '../../../location/geometry/boxes.js';
import type { Box } from '../../../location/location.js';
import type { Region } from '../../../location/region/region.js';
import { formatDate } from '../../../lost/dates.js';
import { isUnder } from '../../../lost/services.js';
import type { Steps } from '../../../runtime/steps.js';
import { routeOf, shorten, shortenAll } from './mapping-summary.js';
import { sketch, unitAt } from './polygons.js';

/** Room for all counties of the United States, and no more than a browser pans smoothly. */
const MAX_AREAS = 5000;
/** Of one layer's JSON, in characters: about 250,000 points. */
const MAX_LENGTH = 4 * 2 ** 20;
/** For a list to choose from. Clients can make up any number. */
const MAX_SERVICES = 100;

export interface MapRequest {
  /** In lower case. */
  readonly service: string;
  readonly view: Extent;
  readonly zoom: number;
}

/** One `Layer` of the reply. It is made into JSON area by area, since all at once would hold up queries. */
class LayerWriter<Area> {
  unplaced = 0;
  readonly #request: MapRequest;
  readonly #areas: string[] = [];
  #length = 0;
  #cut = 0;

  constructor(request: MapRequest) {
    this.#request = request;
  }

  *add(region: Region | undefined, describe: () => Area): Steps {
    const { view, zoom } = this.#request;
    if (!region?.shapes.length) this.unplaced++;
    else if (!region.meets(view)) return;
    else if (this.#areas.length >= MAX_AREAS || this.#length >= MAX_LENGTH) this.#cut++;
    else {
      const { polygons } = yield* sketch(region, view, unitAt(zoom));
      if (polygons.length === 0) return;
      const json = JSON.stringify({ ...describe(), polygons });
      this.#length += json.length;
      if (this.#length <= MAX_LENGTH) this.#areas.push(json);
      else this.#cut++;
    }
  }

  get json(): string {
    return `{"cut":${this.#cut},"unplaced":${this.unplaced},"areas":[${this.#areas.join(',')}]}`;
  }
}

/** A `MapReply`, as JSON. */
export function* mapOf({ resolver, cache }: Assembly, request: MapRequest, now: number): Steps<string> {
  const coverage = new LayerWriter<CoverageArea>(request);
  let elsewhere: CoverageRecord | undefined;
  for (const record of resolver.tables.coverage.records) {
    yield;
    if (!isInForce(record, now) || (record.service && !isUnder(request.service, record.service.toLowerCase())))
      continue;
    if (record.region || (record.kind === 'uri' && record.at)) yield* coverage.add(record.region, () => areaOf(record));
    else if (!elsewhere || (record.service ?? '').length > (elsewhere.service ?? '').length) elsewhere = record;
  }

  const cached = new LayerWriter<CachedArea>(request);
  for (const entry of cache.entries()) {
    yield;
    const { answer } = entry;
    if (answer.type !== 'findServiceResponse' || serviceOf(entry) !== request.service) continue;
    // The boundary of a doubtful answer is also held as a last resort, and is drawn as that.
    if (entry.kind === 'doubtful' || cache.repeatsArea(entry)) continue;
    yield* cached.add(isSpatial(entry) ? entry.boundary : undefined, () => ({
      ...routeOf(answer.mappings[0]),
      state: stateOf(entry, cache, now),
      freshUntil: formatDate(entry.freshUntil),
    }));
  }
  const head = JSON.stringify({ unit: unitAt(request.zoom), elsewhere: elsewhere && areaOf(elsewhere) });
  return `${head.slice(0, -1)},"coverage":${coverage.json},"cache":${cached.json}}`;
}

function areaOf(record: CoverageRecord): CoverageArea {
  const { origin } = record;
  if (record.kind === 'server') return { origin, servers: record.servers };
  return { origin, name: record.name && shorten(record.name), uris: shortenAll(record.uris) };
}

function stateOf(entry: Entry, cache: Cache, now: number): AreaState {
  if (cache.isContradicted(entry)) return 'contradicted';
  if (entry.kind !== 'area') return 'doubtful';
  return now < entry.freshUntil ? 'fresh' : 'stale';
}

/** The services to choose from, and where the map opens. */
export function* setupOf({ resolver, cache }: Assembly): Steps<Pick<Setup, 'services' | 'box'>> {
  const services = new Set<string>();
  const [ofTable, ofCache]: Box[][] = [[], []];
  const note = (service: string | undefined, region: Region | undefined, boxes: Box[]): void => {
    if (service && services.size < MAX_SERVICES) services.add(service.toLowerCase());
    for (const box of region?.boxes ?? []) gather(boxes, box);
  };
  for (const { service, region } of resolver.tables.coverage.records) yield note(service, region, ofTable);
  for (const entry of cache.entries()) {
    yield isSpatial(entry) ? note(serviceOf(entry), entry.boundary, ofCache) : undefined;
  }
  return { services: [...services].sort(), box: enclose(ofTable) ?? enclose(ofCache) };
}
