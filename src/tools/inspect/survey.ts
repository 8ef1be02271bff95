/** Asks for the routes of places, and notes what each answer shows by itself. */
import { findService } from '../../client/queries.js';
import type { Point, Position } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { expiryOf } from '../../lost/dates.js';
import { hasWarning } from '../../lost/errors.js';
import type { FindService, Mapping } from '../../lost/messages.js';
import { sameName } from '../../lost/names.js';
import { type Asker, InspectionEnded, isUnderstood, resultText } from './asker.js';
import { pointAt } from './places.js';

/** A server that fails at this many places in a row, twice each, is down. */
const MAX_FAILURES_IN_A_ROW = 10;
/** Bounds the memory: some 150 state borders of the largest kind. Boundaries past it are checked at one point only. */
const MAX_KEPT_POINTS = 4_000_000;

/** A place, and what the server said of it. */
export interface SurveyedPlace {
  readonly query: FindService & { readonly location: Point };
  /** Such as a URI, or `notFound`. */
  readonly got: string;
  /** The URIs of each mapping. Empty if the server has no route here, or redirects. */
  readonly routes: readonly string[];
  readonly redirect?: string;
}

export interface GivenBoundary {
  readonly region: Region;
  readonly route: string;
  readonly mapping: Pick<Mapping, 'uris' | 'displayNames' | 'source' | 'sourceId' | 'expires'>;
  readonly givenAt: Position;
}

export function sortedUris({ uris }: Mapping): string {
  return uris.toSorted().join(' ');
}

export function positionText({ lat, lon }: Position): string {
  return `${lat},${lon}`;
}

export class RouteSurvey {
  /** Those that got a route, a redirect or a denial, as opposed to a failure or a default route. */
  readonly places: SurveyedPlace[] = [];
  /** Those that hold a place for which they were given. */
  readonly boundaries: GivenBoundary[] = [];
  /** Seconds until each mapping expires: Infinity for `NO-EXPIRATION`, and undefined for `NO-CACHE`. */
  readonly lifetimes: (number | undefined)[] = [];
  asked = 0;
  readonly #asker: Asker;
  readonly #misplaced: GivenBoundary[] = [];
  readonly #service: string;
  readonly #routesById = new Map<string, string>();
  readonly #byReference = new Map<string, Region | undefined>();
  #failuresInARow = 0;
  #keptPoints = 0;

  constructor(asker: Asker, service: string) {
    this.#asker = asker;
    this.#service = service;
  }

  /** Each boundary once, also one that was misplaced for some places only. */
  get allBoundaries(): GivenBoundary[] {
    const all = [...this.#misplaced, ...this.boundaries];
    return [...new Map(all.map((given) => [`${given.route} ${given.region.key}`, given])).values()];
  }

  async ask(at: Position, serviceBoundary: FindService['serviceBoundary'] = 'value'): Promise<void> {
    const location = pointAt(at);
    const query = { ...findService(location, { service: this.#service, serviceBoundary }), location };
    const result = await this.#asker.ask(query);
    const { findings } = this.#asker;
    const got = resultText(result);
    this.asked++;
    if (!isUnderstood(result)) {
      findings.add(query, { kind: 'protocol', message: `A <findService> for a point got ${got}.`, section: '8' });
      if (++this.#failuresInARow < MAX_FAILURES_IN_A_ROW) return;
      throw new InspectionEnded(`${MAX_FAILURES_IN_A_ROW} places in a row failed`);
    }
    this.#failuresInARow = 0;

    if (result.type === 'redirect') this.places.push({ query, got, routes: [], redirect: result.target });
    else if (result.type === 'findServiceResponse' && !hasWarning(result, 'defaultMappingReturned')) {
      this.places.push({ query, got, routes: result.mappings.map(sortedUris) });
      for (const mapping of result.mappings) {
        this.#checkExpiry(query, mapping);
        this.#checkId(query, mapping);
        await this.#checkBoundary(query, mapping);
      }
    } else {
      // A default route may as well stand in for a failure, so it says nothing against a boundary.
      if (result.type === 'errors') this.places.push({ query, got, routes: [] });
      const message = `The server has no route for ${positionText(at)}, which got ${got}.`;
      findings.add(query, { kind: 'gap', message, section: result.type === 'errors' ? '13.1' : '13.2', key: got });
    }
  }

  #checkExpiry(query: FindService, { expires }: Mapping): void {
    const until = expiryOf(expires);
    const seconds = until === undefined ? undefined : Math.round((until - Date.now()) / 1000);
    this.lifetimes.push(seconds);
    if (seconds !== undefined && seconds >= 0) return;
    const why = seconds === undefined ? 'is NO-CACHE' : `had expired when it came, at ${expires}`;
    const message = `The mapping ${why}, so every call has to reach the server.`;
    this.#asker.findings.add(query, { kind: 'no-cache', message, section: '5.2', key: typeof seconds });
  }

  #checkId(query: FindService, mapping: Mapping): void {
    const { source, sourceId } = mapping;
    const [id, route] = [`${source} ${sourceId}`, sortedUris(mapping)];
    const known = this.#routesById.get(id) ?? route;
    this.#routesById.set(id, known);
    if (known === route || !sourceId) return;
    const message = `The mappings for ${known} and ${route} have the same sourceId at ${source}.`;
    this.#asker.findings.add(query, { kind: 'protocol', message, section: '5.1', key: 'sourceId' });
  }

  async #checkBoundary(query: SurveyedPlace['query'], mapping: Mapping): Promise<void> {
    const { findings } = this.#asker;
    const { at } = query.location;
    const route = sortedUris(mapping);
    const region = mapping.boundary ?? (await this.#fetch(mapping));
    const unusable = (why: string, key = why): void => {
      const message = `The mapping for ${mapping.uris[0]} ${why}, so it serves no other caller.`;
      findings.add(query, { kind: 'no-boundary', message, section: '5.5', key });
    };
    if (!region) {
      // §5.6 lets a server leave out a reference, and our resolver asks for the value.
      if (query.serviceBoundary === 'reference') return;
      return unusable(mapping.reference ? 'refers to a boundary that this server does not give' : 'has no boundary');
    }
    const { uris, displayNames, source, sourceId, expires } = mapping;
    const given = { region, route, mapping: { uris, displayNames, source, sourceId, expires }, givenAt: at };
    if (region.covers(query.location)) {
      if (!region.sane) unusable('has a boundary that crosses itself or has no area');
      else this.#keep(given, this.boundaries);
      return;
    }
    const message = `The boundary of ${uris[0]} ${misplacement(region, at)}.`;
    findings.add(query, { kind: 'boundary-misplaced', message, section: '5.5', key: route });
    this.#keep(given, this.#misplaced);
  }

  #keep(given: GivenBoundary, list: GivenBoundary[]): void {
    const { region, route } = given;
    if (list.some((other) => other.route === route && other.region.key === region.key)) return;
    this.#keptPoints += region.points;
    if (this.#keptPoints <= MAX_KEPT_POINTS) list.push(given);
  }

  /** No other server is asked, whatever source the reference names. */
  async #fetch({ reference }: Mapping): Promise<Region | undefined> {
    if (!reference) return undefined;
    const { key, source } = reference;
    if (this.#byReference.has(key)) return this.#byReference.get(key);
    const query = { type: 'getServiceBoundary', key } as const;
    const result = await this.#asker.ask(query);
    const region = result.type === 'getServiceBoundaryResponse' ? result.boundary : undefined;
    const { server } = this.#asker;
    if (!region && (server === undefined || sameName(source, server))) {
      const message = `A <getServiceBoundary> for a key that the server had just given got ${resultText(result)}.`;
      this.#asker.findings.add(query, { kind: 'protocol', message, section: '9' });
    }
    if (this.#keptPoints <= MAX_KEPT_POINTS) this.#byReference.set(key, region);
    return region;
  }
}

function misplacement(region: Region, at: Position): string {
  if (region.shapes.length === 0) return 'is an address, although the query had a point';
  const swapped = Math.abs(at.lon) <= 90 && region.covers(pointAt({ lat: at.lon, lon: at.lat }));
  const hint = swapped ? '; its latitudes and longitudes seem to be swapped' : '';
  return `does not hold ${positionText(at)}, for which it was given${hint}`;
}
