import assert from 'node:assert/strict';
import { isFailure } from '../../src/lost/errors.js';
import { ConfirmationJudge } from './confirmation-judge.js';
import { FIRST, inside, metresBetween } from './land.js';

const HITS = ['area', 'question'];
/** More than from any place in a cell to its middle, with what the forest reckons differently. */
const CELL_METRES = 1600;

/** Holds what callers of one node get against the forest's truth. */
export class Judge {
  #flushes = [];
  #disturbedAt = -Infinity;
  /** Mappings that have given hits by area, and so were in the cache as areas. */
  #areas = new Set();
  #disproved = new Map();
  /** Mappings that the cache said it kept with their boundary. */
  #kept = [];
  #observed = [];
  /** By claim, when its contradiction was last lifted. */
  #lifted = new Map();

  constructor(servers, config, { honest, roomy }, onContradiction) {
    Object.assign(this, { servers, config, honest, roomy, onContradiction });
    this.confirmations = new ConfirmationJudge(servers, config, (since) => roomy && this.#disturbedAt < since);
  }

  /** It binds callers who come after `since`. One that the store may have lost binds hits only. */
  flushed({ filter, time, since = time, mayBeLost }) {
    this.#flushes.push({ filter, time, since, mayBeLost });
    this.disturbed(since);
  }

  /** Entries from before this time may have been flushed or made to expire. */
  disturbed(time) {
    this.#disturbedAt = time;
  }

  contradicted(contradiction) {
    if (!(this.#disproved.get(contradiction.claim)?.time >= contradiction.time))
      this.#disproved.set(contradiction.claim, contradiction);
  }

  /** Another node may have lifted it before it heard of our contradiction, so `time` is Infinity in a fleet. */
  lifted(claim, time) {
    this.#lifted.set(claim, time);
  }

  /** Returns the name of a rare promise, if it has tested one. */
  hear(call) {
    const { location, position, service, started, ended } = call;
    const { answer, rule, steps } = call.resolution;
    const { upstream, cache, fallback } = this.config;
    assert.ok(ended - started <= upstream.timeout + 1, `a query took ${ended - started} ms`);
    const given = rule === 'fallback' ? undefined : this.servers.issued[answer.mappings?.[0].sourceId];
    if (!given) {
      assert.ok(rule === 'fallback' || fallback.length === 0, `no route, though the fallback has one (${rule})`);
      // The fallback also stands in for a notFound, which is no outage.
      const graded = steps.findLast(({ step }) => step === 'grade');
      const failed =
        isFailure(answer) ||
        (rule === 'fallback' && (graded ? graded.reason === 'failure' : steps.some(({ step }) => step === 'failure')));
      const disclaimed =
        this.servers.land.twoTrees &&
        !steps.some(({ step, server, result }) => step === 'ask' && server === FIRST && result !== 'ok');
      if (failed && this.roomy) this.#hadNoRoute(location, position, service, ended, disclaimed);
      return;
    }
    if (rule === 'nearby') return this.#byNearby(given, call);

    assert.equal(given.service, service);
    assert.ok(!this.#isFlushed(given, started, rule), `a flushed mapping was served as ${rule}`);
    assert.ok(
      !given.noCache || rule === 'upstream' || (rule === 'last-resort' && cache.lastResort.noCache),
      `NO-CACHE was served as ${rule}`,
    );
    const freshUntil = given.time + this.#lifeOf(given);
    if (HITS.includes(rule)) assert.ok(ended < freshUntil, 'an expired mapping was a hit');
    else if (rule !== 'upstream') assert.ok(ended < freshUntil + cache.maxStale, 'a mapping outlived maxStale');
    // A last resort goes by the centre alone, which for an arc band the forest reckons a little differently.
    const exact = rule !== 'last-resort' || location.kind !== 'ArcBand';
    if ((this.honest && exact) || rule === 'upstream' || rule === 'question') {
      assert.equal(given.uri, given.truth(position), `a wrong route, as ${rule}`);
    }

    if (rule === 'upstream') this.#fromUpstream(given, location, ended, steps.at(-1));
    if (rule !== 'area') return;
    this.#hitByArea(given, started);
    return this.confirmations.hit(given, call, call.inTrouble);
  }

  /** Observations share one copy of equal mappings, but here each has an id of its own, so it tells the cell. */
  #byNearby(given, { location, position, service, started, ended, resolution }) {
    const { lastResort, maxTtl, maxStale } = this.config.cache;
    assert.equal(given.service, service);
    assert.equal(given.civic, location.kind === 'civic');
    assert.ok(
      metresBetween(given.position, position) <= (given.civic ? 0 : lastResort.within + CELL_METRES),
      'a route from far away',
    );
    assert.ok(lastResort.within > 0 && (lastResort.noCache || !given.noCache), 'a nearby route that was not allowed');
    assert.ok(ended < given.time + maxTtl + maxStale, 'an observation outlived maxStale');
    assert.ok(!this.#isFlushed(given, started, 'nearby'), 'a flushed observation was served');
    assert.equal(resolution.answer.mappings[0].expires, 'NO-CACHE');
  }

  #lifeOf({ noCache }) {
    return Math.min(noCache ? Infinity : this.servers.ttl, this.config.cache.maxTtl);
  }

  #hitByArea(given, started) {
    const { time, mapping, since } = this.#disproved.get(given.claim) ?? {};
    // In a cramped cache the area may have been evicted before upstream disagreed, and may then come again.
    // An audit may have come first, unseen by us, and then half of the bar's time is sure to be left.
    const barred = this.roomy ? given.time < time + this.config.cache.maxTtl / 2 : given === mapping;
    assert.ok(
      !(barred && started > since && !(this.#lifted.get(given.claim) >= time)),
      'a contradicted boundary gave a hit',
    );
    if (!given.civic) this.#areas.add(given);
  }

  #fromUpstream(given, location, time, { grade, reason, stored }) {
    const { noCache } = this.config.cache.lastResort;
    // An answer by reference adds no life to a boundary, and a NO-CACHE one is stored anew only once a minute.
    const kept = given.noCache
      ? noCache && reason === 'no-cache'
      : stored && (grade === 'area' || grade === 'doubtful');
    if (kept && given.form === 'value')
      this.#kept.push(given.noCache ? { ...given, time: given.time - 60_000 } : given);
    if (grade && (noCache || !given.noCache)) this.#observed.push(given);
    if (location.kind !== 'Point') return;
    for (const area of this.#areas) {
      if (!this.#isAlive(area, time)) this.#areas.delete(area);
      else if (area.service === given.service && area.uri !== given.uri && area.holds(location.at)) {
        // Only an answer that was asked for later can contradict.
        if (area.time >= given.time - this.config.upstream.timeout) continue;
        const contradiction = { claim: area.claim, time, mapping: area, since: time };
        this.contradicted(contradiction);
        this.onContradiction(contradiction);
        for (const twin of this.#areas) if (twin.claim === area.claim) this.#areas.delete(twin);
      }
    }
  }

  #hadNoRoute(location, position, service, time, firstMayHaveDisclaimed) {
    this.#kept = this.#kept.filter((given) => this.#isAlive(given, time + this.config.upstream.timeout));
    const civic = location.kind === 'civic';
    const holds = (given) =>
      civic ? given.position.lat === position.lat && given.position.lon === position.lon : given.holds(position);
    const route = this.#kept.find((given) => given.service === service && given.civic === civic && holds(given));
    assert.equal(route?.uri, undefined, 'no route, though a boundary that holds the caller was kept');

    const { lastResort, maxTtl } = this.config.cache;
    if (lastResort.within === 0) return;
    this.#observed = this.#observed.filter((given) => this.#isAlive(given, time, maxTtl));
    const near = this.#observed.find(
      (given) =>
        given.service === service &&
        given.civic === civic &&
        !(firstMayHaveDisclaimed && given.server === FIRST) &&
        metresBetween(given.position, position) <= (civic ? 0 : lastResort.within - CELL_METRES),
    );
    assert.equal(near?.uri, undefined, 'no route, though upstream had answered nearby');
  }

  /** Surely still in a cache with room: its life counts from when its query left, and any flush may have named it. */
  #isAlive(given, time, life = this.#lifeOf(given)) {
    const { cache, upstream } = this.config;
    const left = given.time - upstream.timeout;
    return time < left + life + cache.maxStale && this.#disturbedAt < left;
  }

  #isFlushed(given, started, rule) {
    return this.#flushes.some(({ time, since, mayBeLost, filter: { service, source, bbox } }) => {
      const named = (!service || given.service.startsWith(service)) && (!source || given.server === source);
      const placed = !bbox || inside([bbox.south, bbox.west, bbox.north, bbox.east], given.position);
      return given.time < time && since < started && named && placed && (!mayBeLost || HITS.includes(rule));
    });
  }
}
