import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import type { z } from 'zod';
import { ConfigError, type Settings } from '../../../config/load.js';
import type { Config } from '../../../config/schema.js';
import type { Intro, Setup } from '../../../console/api-types.js';
import type { Clock } from '../../../runtime/clock.js';
import { inSlices } from '../../../runtime/slices.js';
import type { Steps } from '../../../runtime/steps.js';
import type { App } from '../../http/listener.js';
import { ask } from './ask.js';
import { contradictedIn, countOf } from './counts.js';
import { type HealthParts, healthOf } from './health.js';
import { TableLinter } from './lint.js';
import { mapOf, setupOf } from './map.js';
import { recordsAt, recordsWith } from './records.js';
import { askSchema, consoleQuery, countSchema, lintSchema, mapSchema, placeSchema, searchSchema } from './requests.js';

/** Room for an address with every element. */
const MAX_BODY_BYTES = 8192;
/**
 * Limit on waiting walks over the cache and the table. A page has one under way, so this allows a room full of
 * operators.
 */
const MAX_WALKS = 16;

export interface ConsoleParts extends Pick<HealthParts, 'contradictions' | 'peers'> {
  readonly config: Config;
  readonly intro?: Intro;
  /** Reads the configuration's files again. */
  readonly load?: () => Promise<Settings>;
}

/** The JSON behind the console. It goes after the guard. */
export function addConsoleRoutes(app: App, clock: Clock, parts: ConsoleParts & HealthParts): void {
  const { assembly, config, intro, load } = parts;
  const linter = new TableLinter(assembly.cache.options.areaServices);
  const walk = walker(clock);
  app.use('/console/*', (c, next) => {
    c.header('Cache-Control', 'no-store');
    return next();
  });
  const limited = bodyLimit({
    maxSize: MAX_BODY_BYTES,
    onError: (c) => c.json({ error: `over ${MAX_BODY_BYTES} bytes` }, 413),
  });
  app.get('/console/setup', async (c) => {
    const { name, recursion, admin } = config;
    const found = await walk(c, setupOf(assembly));
    return c.json({ name, recursion, tiles: admin.tiles, intro, ...found } satisfies Setup);
  });
  app.get('/console/map', async (c) => {
    const json = await walk(c, mapOf(assembly, checked(mapSchema, c.req.query()), clock.now()));
    return c.body(json, 200, { 'Content-Type': 'application/json' });
  });
  app.get('/console/health', async (c) => c.json(await healthOf(parts, clock.now())));
  app.get('/console/records', async (c) => {
    const { search } = checked(searchSchema, c.req.query());
    return c.json(await walk(c, recordsWith(assembly.resolver.tables.coverage, search, clock.now())));
  });
  app.get('/console/count', async (c) => {
    const filter = checked(countSchema, c.req.query());
    return c.json(await walk(c, countOf(assembly.cache, filter, clock.now())));
  });
  app.get('/console/contradicted', async (c) => c.json({ mappings: await walk(c, contradictedIn(assembly.cache)) }));
  app.post('/console/lint', async (c) => {
    const { files } = checked(lintSchema, c.req.query());
    const { coverage } = files ? await settingsOnDisk(load) : assembly.resolver.tables;
    return c.json(await linter.lint(coverage.records, clock.now()));
  });
  // These two take a body, so that no proxy logs a location.
  app.post('/console/ask', limited, async (c) => c.json(await ask(assembly, clock, await bodyOf(c, askSchema))));
  app.post('/console/place', limited, async (c) => {
    const { service, point } = await bodyOf(c, placeSchema);
    return c.json(recordsAt(assembly, clock, consoleQuery(service, { kind: 'Point', at: point })));
  });
}

async function settingsOnDisk(load: ConsoleParts['load']): Promise<Settings> {
  if (!load) throw new HTTPException(422, { message: 'this resolver has no configuration file' });
  return load().catch((error: unknown) => {
    throw error instanceof ConfigError ? new HTTPException(422, { message: error.problems[0] }) : error;
  });
}

async function bodyOf<T>(c: Context, schema: z.ZodType<T>): Promise<T> {
  return checked(schema, await c.req.json().catch(() => undefined));
}

function checked<T>(schema: z.ZodType<T>, given: unknown): T {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new HTTPException(400, {
    message: path.length > 0 ? `${path.findLast((key) => typeof key === 'string')}: ${message}` : message,
  });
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
