// How many calls get their own PSAP while the forest is down, for each kind of server and each choice of lastResort.
// Usage: node bench/outage.mjs [calls before the outage] [calls during it]
import { createResolver, findService, startForest } from '../dist/index.js';
import { seeded } from '../dist/tools/random.js';

/** @import { Location, Resolver } from '../dist/index.js' */

const [before = 1500, during = 500] = process.argv.slice(2).map(Number);
/** Around Austin, Texas: one degree square, with parts of about ten counties. */
const BOX = { south: 29.8, west: -98.2 };
const SECTORS = 300;
const AT_ONCE = 8;

const SERVERS = /** @type {const} */ ({
  'boundaries, cacheable': {},
  'boundaries, NO-CACHE': { ttl: 'no-cache' },
  'no boundaries, cacheable': { boundaries: 'none' },
  'no boundaries, NO-CACHE': { boundaries: 'none', ttl: 'no-cache' },
});
const SETTINGS = { default: {}, noCache: { noCache: true }, 'noCache and 5km': { noCache: true, within: '5km' } };

const random = seeded(1, 'callers');
const place = () => ({ lat: BOX.south + random(), lon: BOX.west + random() });
/** @type {Location[]} */
const sectors = Array.from({ length: SECTORS }, () => {
  const [outer, start] = [1000 + 4000 * random(), 120 * Math.floor(3 * random())];
  return { kind: 'ArcBand', at: place(), inner: 0, outer, start, opening: 120 };
});
/** @returns {Location} Seven in ten are a handset's fix, and the others the sector of a cell. */
const caller = () =>
  random() < 0.7
    ? { kind: 'Circle', at: place(), radius: 10 + 90 * random() }
    : sectors[Math.floor(SECTORS * random())];
const [earlier, later] = [before, during].map((count) => Array.from({ length: count }, caller));

/**
 * @param {Resolver} resolver
 * @param {Location[]} locations
 */
async function routesOf(resolver, locations) {
  /** @type {(string | undefined)[]} */
  const routes = [];
  let next = 0;
  const work = async () => {
    for (let i = next++; i < locations.length; i = next++) {
      const { answer } = await resolver.resolve(findService(locations[i]));
      routes[i] = answer.type === 'findServiceResponse' ? answer.mappings[0].uris[0] : undefined;
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return routes;
}

for (const [server, faults] of Object.entries(SERVERS)) {
  const { servers, coverage, close } = await startForest(faults);
  /** @param {object} cache */
  const resolverWith = (cache) =>
    createResolver({
      name: 'resolver.example',
      servers,
      coverage: coverage.map(({ server }) => ({ server, cache: 'confirmed' })),
      cache,
    });
  const oracle = await resolverWith({ mode: 'upstream-first', staleAfter: '2s', audit: 0 });
  const truth = await routesOf(oracle, later);
  const resolvers = await Promise.all(Object.values(SETTINGS).map((lastResort) => resolverWith({ lastResort })));
  for (const resolver of resolvers) await routesOf(resolver, earlier);
  await close();
  for (const [i, lastResort] of Object.keys(SETTINGS).entries()) {
    const routes = await routesOf(resolvers[i], later);
    const right = routes.filter((route, call) => route !== undefined && route === truth[call]).length;
    const none = routes.filter((route) => route === undefined).length;
    console.log(JSON.stringify({ server, lastResort, right, wrong: during - right - none, none }));
  }
  await Promise.all([oracle, ...resolvers].map((resolver) => resolver.close()));
}
