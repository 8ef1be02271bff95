/** Lets every promise that can settle do so. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

/** A clock that moves only when a test moves it. */
export class VirtualClock {
  #now;
  #timers = [];

  constructor(start = Date.parse('2030-01-01T00:00:00Z')) {
    this.#now = start;
  }

  now() {
    return this.#now;
  }

  after(ms, work) {
    const timer = { at: this.#now + Math.max(0, ms), work };
    this.#timers.splice(this.#timers.findLastIndex((other) => other.at <= timer.at) + 1, 0, timer);
    return () => {
      const index = this.#timers.indexOf(timer);
      if (index >= 0) this.#timers.splice(index, 1);
    };
  }

  sleep(ms) {
    return new Promise((resolve) => this.after(ms, resolve));
  }

  get pending() {
    return this.#timers.length;
  }

  /** Moves on by `ms`, and runs each timer at its time. */
  async advance(ms) {
    const end = this.#now + ms;
    await settle();
    while (this.#timers[0]?.at <= end) await this.#step();
    this.#now = end;
  }

  /** Moves on by `ms` as for a process that was paused: timers that fell due run late, and once. */
  jump(ms) {
    this.#now += ms;
    for (const timer of this.#timers) timer.at = Math.max(timer.at, this.#now);
    return this.advance(0);
  }

  /** As an operator or NTP may: the time of day changes, and timers run as they would have. */
  setBack(ms) {
    this.#now -= ms;
    for (const timer of this.#timers) timer.at -= ms;
  }

  /** Moves on just as far as `promise` needs. */
  async until(promise) {
    let done = false;
    const finish = () => {
      done = true;
    };
    promise.then(finish, finish);
    await settle();
    while (!done) {
      if (!this.#timers.length) throw new Error('the promise waits, and no timer is left to end the wait');
      await this.#step();
    }
    return promise;
  }

  #step() {
    const timer = this.#timers.shift();
    this.#now = timer.at;
    timer.work();
    return settle();
  }
}
