import assert from 'node:assert/strict';
import { isFailure } from '../../src/lost/errors.js';
import { inside } from './land.js';

const HITS = ['area', 'question'];

/** Holds what callers of one node get against the forest's truth. */
export class Judge {
  #flushes = [];
  /** Mappings that have given hits by area, and so were in the cache as areas. */
  #areas = new Set();
  #disproved = new Map();
  /** Mappings that the cache said it kept with their boundary. */
  #kept = [];

  constructor(servers, config, { honest, roomy }) {
    Object.assign(this, { servers, config, honest, roomy });
  }

  flushed(filter, time) {
    this.#flushes.push({ filter, time });
  }

  hear({ location, position, service, started, ended, resolution: { answer, rule, steps } }) {
    const { upstream, cache, fallback } = this.config;
    assert.ok(ended - started <= upstream.timeout + 1, `a query took ${ended - started} ms`);
    const given = rule === 'fallback' ? undefined : this.servers.issued[answer.mappings?.[0].sourceId];
    if (!given) {
      assert.ok(rule === 'fallback' || fallback.length === 0, `no route, though the fallback has one (${rule})`);
      if (isFailure(answer) && this.roomy) this.#hadNoRoute(location, position, service, ended);
      return;
    }

    assert.equal(given.service, service);
    assert.ok(!this.#isFlushed(given, started), `a flushed mapping was served as ${rule}`);
    const freshUntil = given.time + Math.min(this.servers.ttl, cache.maxTtl);
    if (HITS.includes(rule)) assert.ok(ended < freshUntil, 'an expired mapping was a hit');
    else if (rule !== 'upstream') assert.ok(ended < freshUntil + cache.maxStale, 'a mapping outlived maxStale');
    // A last resort goes by the centre alone, which for an arc band the forest reckons a little differently.
    const exact = rule !== 'last-resort' || location.kind !== 'ArcBand';
    if ((this.honest && exact) || rule === 'upstream' || rule === 'question') {
      assert.equal(given.uri, given.truth(position), `a wrong route, as ${rule}`);
    }

    if (rule === 'area') this.#hitByArea(given, started);
    if (rule === 'upstream') this.#fromUpstream(given, location, ended, steps.at(-1));
  }

  #hitByArea(given, started) {
    const { time, mapping } = this.#disproved.get(given.claim) ?? {};
    // In a cramped cache the area may have been evicted before upstream disagreed, and may then come again.
    // An audit may have come first, unseen by us, and then half of the bar's time is sure to be left.
    const barred = this.roomy ? given.time < time + this.config.cache.maxTtl / 2 : given === mapping;
    assert.ok(!(barred && started > time), 'a contradicted boundary gave a hit');
    if (!given.civic) this.#areas.add(given);
  }

  #fromUpstream(given, location, time, { grade, stored }) {
    if (stored && (grade === 'area' || grade === 'doubtful')) this.#kept.push(given);
    if (location.kind !== 'Point') return;
    for (const area of this.#areas) {
      if (!this.#isAlive(area, time)) this.#areas.delete(area);
      else if (area.service === given.service && area.uri !== given.uri && area.holds(location.at)) {
        this.#disproved.set(area.claim, { time, mapping: area });
        for (const twin of this.#areas) if (twin.claim === area.claim) this.#areas.delete(twin);
      }
    }
  }

  #hadNoRoute(location, position, service, time) {
    this.#kept = this.#kept.filter((given) => this.#isAlive(given, time + this.config.upstream.timeout));
    const civic = location.kind === 'civic';
    const holds = (given) =>
      civic ? given.position.lat === position.lat && given.position.lon === position.lon : given.holds(position);
    const route = this.#kept.find((given) => given.service === service && given.civic === civic && holds(given));
    assert.equal(route?.uri, undefined, 'no route, though a boundary that holds the caller was kept');
  }

  /** Surely still in a cache with room: its life counts from when its query left, and any flush may have named it. */
  #isAlive(given, time) {
    const { cache, upstream } = this.config;
    const left = given.time - upstream.timeout;
    return (
      time < left + Math.min(this.servers.ttl, cache.maxTtl) + cache.maxStale && !(this.#flushes.at(-1)?.time >= left)
    );
  }

  #isFlushed(given, started) {
    return this.#flushes.some(({ time, filter: { service, source, bbox } }) => {
      const named = (!service || given.service.startsWith(service)) && (!source || given.server === source);
      const placed = !bbox || inside([bbox.south, bbox.west, bbox.north, bbox.east], given.position);
      return given.time < time && time < started && named && placed;
    });
  }
}
