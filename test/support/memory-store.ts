import { MAX_MEMBERS } from '../../src/cache/fleet/shared-store.js';

/** A shared store in this process, with the faults of a real one. */
export class MemoryStore {
  values = new Map();
  lists = new Map();
  streams = new Map();
  #clock;

  constructor(clock) {
    this.#clock = clock;
  }

  wipe() {
    for (const table of [this.values, this.lists, this.streams]) table.clear();
  }

  /** As when a replica takes over that has not had the last messages. */
  rollBack(count) {
    for (const messages of this.streams.values()) messages.splice(-count);
  }

  /** One node's connection. Its `fault` may be set to `cut`, `frozen` or `full`. */
  connect(latency = () => 0) {
    const clock = this.#clock;
    const connection = { calls: [], close: async () => {} };
    let free = 0;
    for (const [name, command] of Object.entries(this.#commands())) {
      connection[name] = async (...args) => {
        const { fault } = connection;
        connection.calls?.push({ name, key: args[0], at: clock.now() });
        if (fault === 'frozen') await clock.sleep(2000);
        if (fault === 'cut' || fault === 'frozen') throw new Error(`the store is ${fault}`);
        if (fault === 'full' && ['set', 'enlist', 'append'].includes(name)) throw new Error('OOM');
        const result = command(...args);
        // Replies come in order, and may be outdated by then.
        free = Math.max(free, clock.now() + latency());
        if (free > clock.now()) await clock.sleep(free - clock.now());
        return result;
      };
    }
    return connection;
  }

  #commands() {
    const messagesOf = (stream) => this.streams.get(stream) ?? [];
    const living = (list, now) => [...(this.lists.get(list) ?? [])].filter(([, until]) => until > now);
    return {
      get: (key) => (this.values.get(key)?.until > this.#clock.now() ? this.values.get(key).text : undefined),
      set: (key, text, ttlMs) => void this.values.set(key, { text, until: this.#clock.now() + ttlMs }),
      delete: (key) => void this.values.delete(key),
      members: (list, now) =>
        living(list, now)
          .sort((a, b) => b[1] - a[1])
          .slice(0, MAX_MEMBERS)
          .map(([member]) => member),
      enlist: (list, member, { until, now }) => {
        const members = new Map(living(list, now));
        this.lists.set(list, members.set(member, Math.max(until, members.get(member) ?? 0)));
      },
      append: (stream, text, after) => {
        const sequence = Math.max(this.#clock.now() * 1000, after + 1, (messagesOf(stream).at(-1)?.sequence ?? 0) + 1);
        this.streams.set(stream, [...messagesOf(stream), { sequence, text }]);
      },
      range: (stream, from, count) =>
        messagesOf(stream)
          .filter(({ sequence }) => sequence >= from)
          .slice(0, count),
      trim: (stream, before) =>
        void this.streams.set(
          stream,
          messagesOf(stream).filter(({ sequence }) => sequence >= before),
        ),
    };
  }
}
