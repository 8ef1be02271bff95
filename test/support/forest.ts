import { Region } from '../../src/location/region/region.js';
import { errorAnswer, exception } from '../../src/lost/errors.js';
import { TransportError } from '../../src/upstream/transport.js';

/** Scripts: each takes `{ query, server, clock }` and gives an answer. */
export const silent = () => new Promise(() => {});
export const refusing = () => Promise.reject(new TransportError('the connection was refused', false));
export const broken = () => Promise.reject(new TransportError('HTTP 503', true));
export const says =
  (kind) =>
  ({ server }) =>
    errorAnswer(server, kind, 'scripted');
export const redirects =
  (target) =>
  ({ server }) => ({ type: 'redirect', target, source: server });
export const slowly = (ms, script) => (asked) => asked.clock.sleep(ms).then(() => script(asked));

/** One mapping, with `area` (a shape, an address, a list of them, or null) as its boundary. */
export const maps =
  (area, uri, { ttl = 3600_000, warning, response, ...mapping } = {}) =>
  ({ query, server, clock }) => ({
    type: 'findServiceResponse',
    mappings: [
      {
        source: server,
        sourceId: uri,
        lastUpdated: '2029-01-01T00:00:00Z',
        expires: new Date(clock.now() + ttl).toISOString(),
        displayNames: [{ text: 'PSAP', lang: 'en' }],
        service: query.service,
        boundary: area ? new Region([area].flat()) : undefined,
        uris: [uri],
        ...mapping,
      },
    ],
    warnings: warning ? [exception(server, warning, 'scripted')] : [],
    path: [...query.path, { source: server }],
    locationUsed: query.locationId,
    ...response,
  });

/** A transport whose servers are scripts. Each is found by DNS under its name. */
export class Forest {
  /** Every query but health probes, as `{ server, query }`. */
  asked = [];
  #clock;

  constructor(scripts, clock) {
    this.scripts = { ...scripts };
    this.#clock = clock;
  }

  async naptr(name) {
    const record = {
      order: 1,
      preference: 1,
      flags: 'u',
      services: 'LoST:http',
      regexp: `!.*!http://${name}/!`,
      replacement: '.',
    };
    return { records: name in this.scripts ? [record] : [], ttl: 3600 };
  }

  async send({ url, query, cancellation, signal = cancellation.signal }) {
    const server = new URL(url).hostname;
    const script = this.scripts[server];
    if (query.type !== 'listServices') this.asked.push({ server, query });
    else if (script !== silent && script !== refusing)
      return { type: 'listServicesResponse', services: [], warnings: [], path: [] };
    return script({ query, server, signal, clock: this.#clock });
  }

  async close() {}
}
