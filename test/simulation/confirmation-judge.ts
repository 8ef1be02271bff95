import assert from 'node:assert/strict';

/** Holds one node's hits by area against the cells in which upstream has given their URIs. */
export class ConfirmationJudge {
  /** Wrong hits by their location, until their check comes back. */
  #wrong = new WeakMap();
  /** By source, when a check came back that showed one of its areas to be wrong. */
  #caught = new Map();
  #contradicted = new Set();
  /** Those that the node has asked about. */
  #cells = new Set();

  /** `isCalm` says whether, from that time on, nothing can have kept an answer from the cache or removed an entry. */
  constructor(servers, config, isCalm) {
    Object.assign(this, { servers, config, isCalm });
  }

  sent({ location, service }) {
    if (!location) return;
    for (const cell of this.servers.land.cellsOf(location)) this.#cells.add(`${service} ${cell}`);
  }

  answered({ location }, answer, time) {
    const wrong = this.#wrong.get(location);
    const given = this.servers.issued[answer.mappings?.[0].sourceId];
    if (!wrong || !given || given.uri === wrong.given.uri || given.service !== wrong.given.service) return;
    const { upstream, cache } = this.config;
    const area = wrong.given;
    const fresh = time < area.time - upstream.timeout + Math.min(this.servers.ttl, cache.maxTtl);
    // If the area has come anew meanwhile, the answer counts as outdated. If a first tree disclaimed, that came first.
    const renewed = this.servers.issued.some((other) => other.claim === area.claim && other.time >= wrong.time);
    const direct = !this.servers.land.twoTrees || given.server === area.server;
    const undisturbed = this.isCalm(area.time - upstream.timeout) && !this.#contradicted.has(area.claim);
    if (fresh && !renewed && direct && undisturbed) this.#caught.set(area.server, time);
  }

  event({ event, sourceId, source, job, dropped }, time) {
    if (event === 'contradiction') this.#contradicted.add(this.servers.issued[sourceId].claim);
    if (event === 'lifted') this.#caught.delete(source);
    if (event === 'background' && dropped && job !== 'trial') this.droppedAt = time;
  }

  /** Returns the name of the promise that it has tested, if any. */
  hit(given, { location, position, service, started, ended }, inTrouble) {
    const { coverage, cache } = this.config;
    if (this.servers.hasGiven(given.uri, service, location))
      return coverage[0].cache === 'confirmed' ? 'confirmed hit' : undefined;
    assert.notEqual(coverage[0].cache, 'confirmed', 'a hit in a cell where upstream has not given its URI');
    if (cache.audit === 0) return undefined;

    const caught = this.#caught.get(given.server) ?? Infinity;
    assert.ok(!(caught < started && ended < caught + cache.maxTtl), 'a source that was caught gave an unconfirmed hit');
    const asked = this.servers.land.cellsOf(location).some((cell) => this.#cells.has(`${service} ${cell}`));
    assert.ok(asked || inTrouble || this.droppedAt >= started, 'a hit in a new cell was not checked');
    if (given.uri !== given.truth(position)) this.#wrong.set(location, { given, time: started });
    return 'checked hit';
  }

  get hasCaught() {
    return this.#caught.size > 0;
  }
}
