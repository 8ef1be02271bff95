import assert from 'node:assert/strict';
import { assemble } from '../../src/assemble.js';
import { settingsFrom } from '../../src/config/load.js';
import { findService, SOS } from '../support/places.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { chanceFrom } from './chance.js';
import { Fleet } from './fleet.js';
import { Judge } from './judge.js';
import { FIRST, Land, STATES } from './land.js';
import { GUIDE, SERVERS, Servers } from './servers.js';

const CALLERS = 2000;

function settingsOf({ pick, odds }, { roomy, twoTrees }) {
  const cache = pick('area', 'area', 'confirmed');
  return settingsFrom({
    name: 'resolver.example',
    coverage: [...(twoTrees ? [FIRST] : []), GUIDE].map((server) => ({ server, cache })),
    fallback: odds(0.3) ? [{ uri: 'sip:relay@carrier.example' }] : [],
    servers: Object.fromEntries(SERVERS.map((name) => [name, `http://${name}/`])),
    limits: { inFlight: pick(4, 30, 1000) },
    cache: {
      mode: odds(0.1) ? 'upstream-first' : 'cache-first',
      maxMemory: roomy ? '256MB' : '128KB',
      maxTtl: pick('30s', '24h'),
      maxStale: pick('20s', '7d'),
      audit: pick(0, 0.01, 0.2),
      lastResort: { noCache: odds(0.6), within: pick('0', '5km', '25km') },
    },
  });
}

function filterOf(land, { pick }) {
  const { lat, lon } = land.somewhere();
  const bbox = { west: lon, south: lat, east: lon + 1, north: lat + 1 };
  return pick({}, { source: pick(...STATES) }, { service: `${SOS}.fire` }, { bbox });
}

/** One seed's world from start to end. Throws at the first broken promise, and returns how callers were served. */
export async function simulate(seed) {
  const chance = chanceFrom(seed);
  const { odds, pick } = chance;
  const clock = new VirtualClock();
  const kind = { honest: odds(0.5), roomy: odds(0.7), twoTrees: odds(0.3) };
  const land = new Land(chance, kind);
  const servers = new Servers(land, clock, chance);
  const settings = await settingsOf(chance, kind);
  const { config } = settings;
  const fleet = seed % 3 === 0 ? new Fleet(clock, chance) : undefined;
  const tally = {};
  const count = (name) => {
    if (name) tally[name] = (tally[name] ?? 0) + 1;
  };
  const failures = [];
  const report = (node, event) => {
    if (event.event === 'fault') failures.push(event.error);
    count(event.event);
    for (const { judge } of event.event === 'lifted' ? nodes : [node]) {
      judge.confirmations.event(event, clock.now());
      if (event.event === 'lifted') judge.lifted(servers.issued[event.sourceId].claim, fleet ? Infinity : clock.now());
    }
  };
  let troubledAt = -Infinity;
  let waiting = 0;

  const start = async (node, snapshot) => {
    const restore = snapshot && (async (cache) => assert.equal((await cache.restore(snapshot)).damage, undefined));
    const { transport, link: store } = node;
    const dependencies = { clock, transport, store, restore, random: chance.next };
    Object.assign(node, await assemble(settings, { ...dependencies, report: (event) => report(node, event) }));
  };
  const nodes = Array.from({ length: fleet ? pick(2, 3) : 1 }, () => {
    const judge = new Judge(servers, config, kind, (contradiction) => fleet?.spread({ contradiction }));
    return { judge, transport: servers.transport(judge.confirmations), link: fleet?.connect() };
  });
  for (const node of nodes) await start(node);
  fleet?.judges.push(...nodes.map(({ judge }) => judge));

  const call = async ({ resolver, cache, judge }, { location, position }) => {
    const [started, service] = [clock.now(), odds(0.85) ? SOS : `${SOS}.fire`];
    waiting++;
    const resolution = await resolver.resolve(findService(location, { service }));
    waiting--;
    count(resolution.rule);
    for (const { step, result } of resolution.steps) if (step === 'redis') count(`redis ${result}`);
    const inTrouble = servers.moods.size > 0 || started < troubledAt + 10_000;
    count(judge.hear({ location, position, service, started, ended: clock.now(), resolution, inTrouble }));
    if (judge.confirmations.hasCaught) count('after a catch');
    assert.ok(cache.usage().bytes <= config.cache.maxMemory, 'the cache is over maxMemory');
  };
  const quiet = async () => {
    await clock.advance(config.upstream.timeout + 1);
    assert.equal(waiting, 0, 'a query did not end');
  };
  const restart = async (node) => {
    await quiet();
    await node.close();
    await start(
      node,
      [...node.cache.snapshot()].map((line) => line.trimEnd()),
    );
    fleet?.restarted();
  };
  const flush = ({ cache, judge }) => {
    const notice = { filter: filterOf(land, chance), time: clock.now() };
    cache.flush(notice.filter);
    judge.flushed(notice);
    fleet?.spread({ flush: notice });
  };

  const busyPlaces = Array.from({ length: 20 }, () => land.somewhere());
  let caller = land.callerAt(land.somewhere());
  for (let sent = 0; sent < CALLERS && failures.length === 0; ) {
    const scene = odds(0.5) ? land.somewhere() : pick(...busyPlaces);
    for (let crowd = pick(1, 1, 3, 12); crowd > 0; crowd--, sent++) {
      if (odds(0.85))
        caller = land.callerAt(odds(0.5) ? land.somewhere() : { ...scene, lat: scene.lat + chance.next() / 200 });
      call(pick(...nodes), caller).catch((error) => failures.push(error));
    }
    if (odds(0.02)) land.change();
    if (odds(0.015)) servers.moods.set(pick(...SERVERS), pick('slow', 'silent', 'dead', 'failing'));
    if (servers.moods.size > 0) troubledAt = clock.now();
    if (odds(0.02)) servers.moods.clear();
    if (odds(0.002)) await restart(pick(...nodes));
    if (odds(0.006)) flush(pick(...nodes));
    fleet?.step();
    await clock.advance(pick(0, 5, 40, 200, 200, 2000));
  }

  await quiet();
  for (const node of nodes) await node.close();
  await clock.advance(10_000);
  if (failures.length > 0) throw failures[0];
  for (const { transport, resolver } of nodes) {
    assert.ok(transport.mostOpen <= config.limits.inFlight, `${transport.mostOpen} queries were upstream at once`);
    assert.deepEqual([resolver.inFlight, clock.pending], [0, 0], 'work was left behind');
  }
  return tally;
}
