/** An Upstream on the virtual clock, before servers and DNS that do what a test says. */
import { errorAnswer } from '../../src/lost/errors.js';
import { TransportError } from '../../src/upstream/transport.js';
import { Upstream } from '../../src/upstream/upstream.js';
import { VirtualClock } from '../support/virtual-clock.js';

export const TIMEOUT = 2000;

export const QUERY = {
  type: 'findService',
  service: 'urn:service:sos',
  location: { kind: 'Point', at: { lat: 48.2, lon: 16.3 } },
  locationId: 'here',
  recursive: true,
  validateLocation: false,
  serviceBoundary: 'value',
  path: [{ source: 'resolver.example' }],
};

/** The answer's `from` tells which URL gave it. */
export const answers = ({ url, query }) => ({ type: `${query.type}Response`, from: url, warnings: [], path: [] });
export const silent = () => new Promise(() => {});
export const refuses = () => Promise.reject(new TransportError('the connection was refused', false));
export const overloaded = () => Promise.reject(new TransportError('HTTP status 503', true, 'busy'));
export const crashes = () => Promise.reject(new TransportError('HTTP status 500', true));
export const drops = () => Promise.reject(new TransportError('the connection was closed', false, 'dropped'));
export const says = (kind) => (request) => errorAnswer(request.server, kind, 'scripted');
export const slow = (ms, script) => (request, clock) => clock.sleep(ms).then(() => script(request, clock));

const RECORD = { order: 100, preference: 10, regexp: '', replacement: '.' };

export function terminal(url, rest = {}) {
  return { ...RECORD, flags: 'u', services: `LoST:${url.split(':')[0]}`, regexp: `!.*!${url}!`, ...rest };
}

export function delegation(replacement, rest = {}) {
  return { ...RECORD, flags: '', services: 'LoST:http:https', replacement, ...rest };
}

/** `urls` maps a URL to its script (by default it answers); `zone` maps a name to its records, or to a script. */
export function world({ servers = {}, urls = {}, zone = {}, ttl = 60, dnsSnapshot } = {}) {
  const clock = new VirtualClock();
  const sent = [];
  const lookups = [];
  const transport = {
    async naptr(name) {
      lookups.push(name);
      const known = zone[name] ?? [];
      return { records: typeof known === 'function' ? await known(name, clock) : known, ttl };
    },
    send(request) {
      sent.push({ ...request, at: clock.now() });
      return (urls[request.url] ?? answers)(request, clock);
    },
  };
  const upstream = new Upstream({ servers, timeout: TIMEOUT, dnsSnapshot }, clock, transport);

  /** Starts a query. What comes of it is filled into the result as it happens. */
  function start(targets, { validation = false, within = TIMEOUT, alias } = {}) {
    const began = clock.now();
    const call = { steps: [], downAt: undefined };
    call.done = upstream
      .ask([targets].flat(), QUERY, {
        deadline: began + within,
        validation,
        alias,
        report: (step) => call.steps.push(step),
        onDown: () => {
          call.downAt = clock.now() - began;
        },
      })
      .then((outcome) => Object.assign(call, outcome, { from: outcome.answer?.from, ms: clock.now() - began }));
    return call;
  }

  return {
    clock,
    upstream,
    transport,
    urls,
    zone,
    lookups,
    start,
    ask: (targets, options) => clock.until(start(targets, options).done),
    queries: () => sent.filter(({ query }) => query === QUERY),
    probes: () => sent.filter(({ query }) => query !== QUERY),
    states: () => upstream.states().flatMap((server) => server.urls.map(({ state }) => state)),
  };
}
