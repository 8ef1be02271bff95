/** What the map shows of the coverage table and the cache. All of it yields often. */
import type { Assembly } from '../../../assemble.js';
import type { Cache } from '../../../cache/cache.js';
import { type Entry, isSpatial, serviceOf } from '../../../cache/entry.js';
import type { AreaState, CachedArea, CoverageArea, Setup } from '../../../console/api-types.js';
import { type CoverageRecord, isInForce } from '../../../coverage/records/record.js';
import { isSite } from '../../../coverage/search/sites.js';
import type { CoverageTable } from '../../../coverage/table/table.js';
import { enclose, firstTurn, gather } from '../../../location/geometry/boxes.js';
import type { Box } from '../../../location/location.js';
import type { Region } from '../../../location/region/region.js';
import { formatDate } from '../../../lost/dates.js';
import { isUnder } from '../../../lost/services.js';
import type { Steps } from '../../../runtime/steps.js';
import { observedSquares } from './outage.js';
import { sketch, unitAt } from './polygons.js';
import type { MapRequest } from './requests.js';
import { boxAt, recordSummary, routeOf } from './summaries.js';

/** Room for all counties of the United States, and no more than a browser pans smoothly. */
const MAX_AREAS = 5000;
/** Of one layer's JSON, in characters: about 250,000 points. */
const MAX_LENGTH = 4 * 2 ** 20;
/** For a list to choose from. Clients can make up any number. */
const MAX_SERVICES = 100;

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
  const coverage = yield* tableLayers(resolver.tables.coverage, request, now);
  const cached = yield* cacheLayer(cache, request, now);
  const parts: Record<string, string | undefined> = {
    unit: String(unitAt(request.zoom)),
    elsewhere: coverage.elsewhere && JSON.stringify(recordSummary(coverage.elsewhere)),
    coverage: coverage.regions.json,
    points: `{"cut":${coverage.cutPoints},"records":[${coverage.points.join(',')}]}`,
    cache: cached.json,
  };
  if (request.outage) {
    const fallback = yield* tableLayers(resolver.tables.fallback, request, now);
    parts.outage = jsonOf({
      fallback: fallback.regions.json,
      hasDefault: String(fallback.elsewhere !== undefined),
      within: String(cache.options.lastResort.within),
      squares: JSON.stringify(yield* observedSquares(cache, request)),
    });
  }
  return jsonOf(parts);
}

/** An object whose values are JSON already. */
function jsonOf(parts: Readonly<Record<string, string | undefined>>): string {
  return `{${Object.entries(parts).flatMap(([key, json]) => (json ? `"${key}":${json}` : []))}}`;
}

interface TableLayers {
  readonly regions: LayerWriter<CoverageArea>;
  /** Each as JSON. */
  readonly points: string[];
  cutPoints: number;
  elsewhere?: CoverageRecord;
}

function* tableLayers({ records }: CoverageTable, request: MapRequest, now: number): Steps<TableLayers> {
  const layers: TableLayers = { regions: new LayerWriter(request), points: [], cutPoints: 0 };
  const { view, service } = request;
  for (const record of records) {
    yield;
    if (!isInForce(record, now) || (record.service && !isUnder(service, record.service.toLowerCase()))) continue;
    if (record.region) yield* layers.regions.add(record.region, () => recordSummary(record));
    if (isSite(record)) {
      const { lat, lon } = record.at;
      if (lat < view.south || lat > view.north) continue;
      for (let turn = firstTurn(lon, view); lon + turn <= view.east; turn += 360) {
        if (layers.points.length >= MAX_AREAS) layers.cutPoints++;
        else layers.points.push(JSON.stringify({ ...recordSummary(record), lat, lon: lon + turn }));
      }
    } else if (!record.region) {
      const { elsewhere } = layers;
      if (!elsewhere || (record.service ?? '').length > (elsewhere.service ?? '').length) layers.elsewhere = record;
    }
  }
  return layers;
}

function* cacheLayer(cache: Cache, request: MapRequest, now: number): Steps<LayerWriter<CachedArea>> {
  const layer = new LayerWriter<CachedArea>(request);
  for (const entry of cache.entries()) {
    yield;
    const { answer } = entry;
    if (answer.type !== 'findServiceResponse' || serviceOf(entry) !== request.service) continue;
    // The boundary of a doubtful answer is also held as a last resort, and is drawn as that.
    if (entry.kind === 'doubtful' || cache.repeatsArea(entry)) continue;
    yield* layer.add(isSpatial(entry) ? entry.boundary : undefined, () => ({
      ...routeOf(answer.mappings[0]),
      state: stateOf(entry, cache, now),
      freshUntil: formatDate(entry.freshUntil),
    }));
  }
  return layer;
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
  for (const record of resolver.tables.coverage.records) {
    yield note(record.service, record.region, ofTable);
    if (isSite(record)) gather(ofTable, boxAt(record.at));
  }
  for (const entry of cache.entries()) {
    yield isSpatial(entry) ? note(serviceOf(entry), entry.boundary, ofCache) : undefined;
  }
  return { services: [...services].sort(), box: enclose(ofTable) ?? enclose(ofCache) };
}
