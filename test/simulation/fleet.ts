import { MemoryStore } from '../support/memory-store.js';

/** After this long with a sound store, every node has heard every notice: a frozen call, and a few rounds. */
const SPREAD_MS = 3000;

/** The store of several nodes, its faults, and when what one node did must hold on the others. */
export class Fleet {
  judges = [];
  #links = [];
  #news = [];
  #calmSince;

  constructor(clock, chance) {
    Object.assign(this, { clock, chance, store: new MemoryStore(clock) });
    this.#calmSince = clock.now();
  }

  connect() {
    const link = this.store.connect(() => this.chance.pick(0, 0, 0, 1, 1, 8, 40));
    link.calls = undefined;
    this.#links.push(link);
    return link;
  }

  spread(tell) {
    this.#news.push({ tell, time: this.clock.now() });
  }

  restarted() {
    this.#calmSince = this.clock.now();
  }

  /** Perhaps breaks or mends something, and tells the judges what is by now settled. */
  step() {
    const { odds, pick } = this.chance;
    const now = this.clock.now();
    if (this.#links.some(({ fault }) => fault)) this.#calmSince = now;
    if (odds(0.006)) pick(...this.#links).fault = pick('cut', 'frozen', 'full');
    if (odds(0.04)) for (const link of this.#links) link.fault = undefined;
    if (odds(0.003)) {
      if (odds(0.5)) this.store.wipe();
      else this.store.rollBack(pick(1, 3));
      this.#calmSince = now;
      for (const item of this.#news) item.mayBeLost = true;
    }

    const settled = ({ time }) => now - Math.max(time, this.#calmSince) > SPREAD_MS;
    for (const judge of this.judges) {
      if (!settled({ time: 0 }) || this.#news.some(({ tell }) => tell.flush)) judge.disturbed(now);
      for (const { tell, mayBeLost } of this.#news.filter(settled)) {
        if (tell.flush) judge.flushed({ ...tell.flush, since: now, mayBeLost });
        else judge.contradicted({ ...tell.contradiction, since: now });
      }
    }
    this.#news = this.#news.filter((item) => !settled(item));
  }
}
