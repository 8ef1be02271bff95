import { Region } from '../../src/location/region/region.js';
import { errorAnswer } from '../../src/lost/errors.js';
import { TransportError } from '../../src/upstream/transport.js';
import { FIRST, STATES } from './land.js';

export const GUIDE = 'guide.example';
export const SERVERS = [GUIDE, FIRST, ...STATES];

/** The land's forest as a transport. It numbers every mapping that it gives, and keeps what was true of it. */
export class Servers {
  moods = new Map();
  issued = [];
  #references = new Map();
  /** Each URI with a service and a cell for which it was given. */
  #given = new Set();

  constructor(land, clock, chance) {
    Object.assign(this, { land, clock, chance });
    this.ttl = chance.pick(5000, 60_000, 600_000);
    this.byReference = chance.pick(undefined, ...STATES);
    const some = () => new Set(SERVERS.filter(() => chance.odds(0.15)));
    [this.withoutBoundaries, this.sayingNoCache] = [some(), some()];
  }

  hasGiven(uri, service, location) {
    return this.land.cellsOf(location).some((cell) => this.#given.has(`${uri} ${service} ${cell}`));
  }

  /** A node's own way in, which counts its queries that are open, and shows them and their answers to `watcher`. */
  transport(watcher) {
    const transport = {
      open: 0,
      mostOpen: 0,
      send: async (request) => {
        const count = request.query.type === 'listServices' ? 0 : 1;
        transport.open += count;
        transport.mostOpen = Math.max(transport.mostOpen, transport.open);
        let ended = false;
        const end = () => {
          if (!ended) transport.open -= count;
          ended = true;
        };
        request.cancellation.whenCancelled(end);
        watcher.sent(request.query);
        const answer = await this.#serve(request).finally(end);
        if (!request.cancellation.cancelled) watcher.answered(request.query, answer, this.clock.now());
        return answer;
      },
    };
    return transport;
  }

  async #serve({ server, query }) {
    const mood = this.moods.get(server);
    const received = this.clock.now();
    if (mood === 'dead') throw new TransportError('the connection was refused', false);
    if (mood === 'silent') return new Promise(() => {});
    const delay = Math.ceil(mood === 'slow' ? this.chance.between(100, 2500) : this.chance.between(0, 30));
    // The answer is settled at once and travels slowly, so it may be outdated when it arrives.
    const answer =
      mood === 'failing' ? errorAnswer(server, 'internalError', 'failing') : this.#answer(server, query, received);
    await this.clock.sleep(delay);
    return answer;
  }

  #answer(server, query, time) {
    const common = { warnings: [], path: [{ source: server }] };
    if (query.type === 'listServices') return { type: 'listServicesResponse', services: [], ...common };
    if (query.key)
      return { type: 'getServiceBoundaryResponse', boundary: new Region([this.#references.get(query.key)]), ...common };
    const position = this.land.positionOf(query.location);
    const place = this.land.at(position);
    if (!place) return errorAnswer(server, 'notFound', 'off the map');
    if (server === FIRST && place.server !== FIRST) return errorAnswer(server, 'notFound', 'not ours');
    if (place.server !== server) return { type: 'redirect', target: place.server, source: server };

    const civic = query.location.kind === 'civic';
    const shape = civic ? { kind: 'civic', elements: query.location.elements.slice(0, 3) } : place.shape();
    const key = civic ? JSON.stringify(shape) : place.claim;
    this.#references.set(key, shape);
    const noCache = this.sayingNoCache.has(server);
    const referred = server === this.byReference || query.serviceBoundary === 'reference';
    const form = this.withoutBoundaries.has(server) ? 'none' : referred ? 'reference' : 'value';
    const mapping = {
      source: server,
      sourceId: String(this.issued.length),
      lastUpdated: '2029-01-01T00:00:00Z',
      expires: noCache ? 'NO-CACHE' : new Date(time + this.ttl).toISOString(),
      displayNames: [{ text: 'PSAP', lang: 'en' }],
      service: query.service,
      uris: [place.uri],
      reference: form === 'reference' ? { source: server, key } : undefined,
      boundary: form === 'value' ? new Region([shape]) : undefined,
    };
    for (const cell of this.land.cellsOf(query.location)) this.#given.add(`${place.uri} ${query.service} ${cell}`);
    this.issued.push({
      ...place,
      time,
      civic,
      noCache,
      form,
      position,
      service: query.service,
      claim: `${query.service} ${place.uri} ${key}`,
      truth: this.land.frozen(),
    });
    return { type: 'findServiceResponse', mappings: [mapping], ...common };
  }
}
