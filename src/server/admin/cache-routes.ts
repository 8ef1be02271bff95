import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import type { Cache } from '../../cache/cache.js';
import { type Entry, serviceOf } from '../../cache/entry.js';
import { MAX_PENDING_EXPIRIES } from '../../cache/flush/expiries.js';
import type { Filter } from '../../cache/flush/filter.js';
import type { Box } from '../../location/location.js';
import { formatDate, lacksZone, parseDate } from '../../lost/dates.js';
import { isServerName } from '../../lost/names.js';
import { isServiceUrn } from '../../lost/services.js';
import type { CacheAct, Report } from '../../resolver/trace.js';
import type { Clock } from '../../runtime/clock.js';
import type { App } from '../http/listener.js';
import { badParameter, booleanOf, parametersOf } from './parameters.js';

const FILTERS = ['service', 'source', 'sourceId', 'bbox'];
const MAX_SOURCE_ID = 512;
/** Long enough for a dropped connection to Redis to be made again. */
const SHARING_MS = 1000;
const DEFAULT_PAGE = 100;
const MAX_PAGE = 1000;

export function addCacheRoutes(app: App, cache: Cache, clock: Clock, report: Report): void {
  /** Logs the act, and answers once the other nodes can have it, or a second has passed. */
  const conclude = async (c: Context<{ Bindings: HttpBindings }>, act: CacheAct): Promise<Response> => {
    report({ event: 'admin', client: c.env.incoming.socket.remoteAddress, ...act });
    if (!cache.fleet) return c.json(act.result);
    if (await cache.fleet.inStep(SHARING_MS)) return c.json({ ...act.result, shared: true });
    const warning = `The ${act.action} holds on this node, but has not reached Redis. The other nodes get it as soon as Redis takes it.`;
    return c.json({ ...act.result, shared: false, warning }, 202);
  };

  app.get('/cache', async (c) => {
    const { limit = String(DEFAULT_PAGE), after = '', ...filter } = parametersOf(c, [...FILTERS, 'limit', 'after']);
    if (!/^[1-9]\d*$/.test(limit) || Number(limit) > MAX_PAGE) throw badParameter('limit', limit, `1 to ${MAX_PAGE}`);
    const { total, entries, more } = await cache.list(filterOf(filter), after, Number(limit));
    return c.json({
      total,
      entries: entries.map((entry) => describe(entry, cache, clock.now())),
      next: more ? entries.at(-1)?.id : undefined,
    });
  });
  app.delete('/cache', async (c) => {
    const { contradictions, ...parameters } = parametersOf(c, [...FILTERS, 'contradictions']);
    const [filter, lifts] = [filterOf(parameters), booleanOf('contradictions', contradictions)];
    // In this order, since a contradiction is best matched by its entry.
    const lifted = lifts ? cache.lift(filter) : undefined;
    return conclude(c, { action: 'flush', filter, result: { flushed: cache.flush(filter), lifted } });
  });
  app.get('/cache/expire', (c) => {
    parametersOf(c, []);
    return c.json({ pending: cache.pendingExpiries().map(({ filter, at }) => ({ filter, at: formatDate(at) })) });
  });
  app.post('/cache/expire', (c) => {
    const { at: written, ...parameters } = parametersOf(c, [...FILTERS, 'at']);
    const [filter, at] = [filterOf(parameters), written === undefined ? clock.now() : timeOf(written)];
    const expired = cache.expire({ filter, at });
    if (expired === undefined) return c.json({ error: `${MAX_PENDING_EXPIRIES} expiries are pending already` }, 503);
    return conclude(c, { action: 'expiry', filter, result: { expired, at: formatDate(at) } });
  });
}

function timeOf(written: string): number {
  // A plus sign that was not escaped in the URL arrives as a space.
  const text = written.replace(/ (?=\d\d:?\d\d$)/, '+');
  const time = lacksZone(text) ? undefined : parseDate(text);
  if (time === undefined) throw badParameter('at', written, 'a time with its zone, such as 2030-01-31T02:00:00-06:00');
  return time;
}

function filterOf({ service, source, sourceId, bbox }: Record<string, string | undefined>): Filter {
  if (service !== undefined && !isServiceUrn(service)) throw badParameter('service', service, 'a service URN');
  if (source !== undefined && !isServerName(source)) throw badParameter('source', source, "a server's name");
  if (sourceId !== undefined && (sourceId === '' || sourceId.length > MAX_SOURCE_ID)) {
    throw badParameter('sourceId', sourceId, `1 to ${MAX_SOURCE_ID} characters`);
  }
  return { service: service?.toLowerCase(), source, sourceId, bbox: bbox === undefined ? undefined : boxOf(bbox) };
}

function boxOf(text: string): Box {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? Number.NaN : Number(part)));
  const [west, south, east, north] = numbers;
  const onEarth = Math.abs(west) <= 180 && Math.abs(east) <= 180 && -90 <= south && south <= north && north <= 90;
  if (numbers.length !== 4 || !onEarth) throw badParameter('bbox', text, 'west,south,east,north in degrees');
  return { west, south, east, north };
}

function describe(entry: Entry, cache: Cache, now: number): object {
  const { answer, boundary } = entry;
  const mappings = answer.type === 'findServiceResponse' ? answer.mappings : [];
  return {
    id: entry.id,
    kind: entry.ended ? 'last-resort' : entry.kind,
    state: cache.isContradicted(entry) ? 'contradicted' : now < entry.freshUntil ? 'fresh' : 'stale',
    service: serviceOf(entry),
    source: entry.source,
    mappings: mappings.map(({ sourceId, displayNames, uris, expires }) => ({
      sourceId,
      name: displayNames[0]?.text,
      uris,
      expires,
    })),
    fetched: formatDate(entry.fetched),
    freshUntil: formatDate(entry.freshUntil),
    boundary: boundary && { key: boundary.key, points: boundary.points, box: boundary.box },
  };
}
