import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { Config } from '../../../config/schema.js';
import type { Setup } from '../../../console/api-types.js';
import type { Clock } from '../../../runtime/clock.js';
import { inSlices } from '../../../runtime/slices.js';
import type { Steps } from '../../../runtime/steps.js';
import type { App } from '../../http/listener.js';
import { ask, askSchema, serviceSchema } from './ask.js';
import { type HealthParts, healthOf } from './health.js';
import { mapOf, setupOf } from './map.js';

/** Room for an address with every element. */
const MAX_ASK_BYTES = 8192;
/**
 * Limit on waiting walks over the cache and the table. A page has one under way, so this allows a room full of
 * operators.
 */
const MAX_WALKS = 16;
/** A pixel is then a few centimetres. */
const MAX_ZOOM = 22;

const number = z.string().trim().min(1).transform(Number).pipe(z.number());
/** A map shows the world more than once. */
const longitude = number.pipe(z.number().min(-540).max(540));
const latitude = number.pipe(z.number().min(-90).max(90));

const mapSchema = z.strictObject({
  service: serviceSchema.transform((service) => service.toLowerCase()),
  bbox: z
    .string()
    .transform((text) => text.split(','))
    .pipe(z.tuple([longitude, latitude, longitude, latitude]))
    .refine(([west, south, east, north]) => west <= east && south <= north, 'expected west,south,east,north'),
  zoom: number.pipe(z.number().min(0).max(MAX_ZOOM)),
});

export interface ConsoleParts extends Pick<HealthParts, 'contradictions' | 'peers'> {
  readonly config: Config;
}

/** The JSON behind the console. It goes after the guard. */
export function addConsoleRoutes(app: App, clock: Clock, parts: ConsoleParts & HealthParts): void {
  const { assembly, config } = parts;
  const walk = walker(clock);
  app.use('/console/*', (c, next) => {
    c.header('Cache-Control', 'no-store');
    return next();
  });
  app.get('/console/setup', async (c) => {
    const { name, recursion, admin } = config;
    return c.json({ name, recursion, tiles: admin.tiles, ...(await walk(c, setupOf(assembly))) } satisfies Setup);
  });
  app.get('/console/map', async (c) => {
    const { service, bbox, zoom } = checked(mapSchema, c.req.query());
    const [west, south, east, north] = bbox;
    const json = await walk(c, mapOf(assembly, { service, view: { west, south, east, north }, zoom }, clock.now()));
    return c.body(json, 200, { 'Content-Type': 'application/json' });
  });
  app.get('/console/health', async (c) => c.json(await healthOf(parts)));
  app.post(
    '/console/ask',
    bodyLimit({ maxSize: MAX_ASK_BYTES, onError: (c) => c.json({ error: `over ${MAX_ASK_BYTES} bytes` }, 413) }),
    async (c) => {
      const request = checked(askSchema, await c.req.json().catch(() => undefined));
      return c.json(await ask(assembly.resolver, clock, request));
    },
  );
}

function checked<T>(schema: z.ZodType<T>, given: unknown): T {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new HTTPException(400, { message: path.length > 0 ? `${path.join('.')}: ${message}` : message });
}

/** Runs one walk at a time, so that a query waits for one slice however many pages are open. */
function walker(clock: Clock): <T>(c: Context<{ Bindings: HttpBindings }>, steps: Steps<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  let walks = 0;
  return (c, steps) => {
    if (walks >= MAX_WALKS) throw new HTTPException(503, { message: 'too many maps are being drawn; try again' });
    const next = () => {
      // A page that pans gives up its last request.
      if (c.env.outgoing.destroyed) throw new HTTPException(408, { message: 'the client has gone' });
      return steps.next();
    };
    walks++;
    const result = last.then(() => inSlices(clock, { next })).finally(() => walks--);
    last = result.catch(() => {});
    return result;
  };
}
