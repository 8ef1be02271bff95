import type { Cluster, Redis } from 'ioredis';
import { MAX_MEMBERS, type SharedStore, type StreamMessage } from '../shared-store.js';
import { connectRedis, type RedisTarget } from './connection.js';

const FIELD = 'notice';
/** A sequence has room for a thousand messages in a millisecond. Near that, the stream is moved on to the next. */
const CROWDED = 900;

function idOf(sequence: number): string {
  return `${Math.floor(sequence / 1000)}-${sequence % 1000}`;
}

function sequenceOf(id: string): number {
  const [ms, count] = id.split('-').map(Number);
  return ms * 1000 + Math.min(count, 999);
}

/** Redis 6.2 or later: standalone, behind Sentinel, or a Cluster. */
export class RedisStore implements SharedStore {
  readonly #redis: Redis | Cluster;
  readonly #secrets: readonly string[];
  /** Why there is no connection. A command that is refused for that says only that it was. */
  #trouble = 'not yet connected';
  /** The database that Redis would not select. ioredis then goes on in database 0, which may be another fleet's. */
  #unselected: number | undefined;

  constructor(target: RedisTarget) {
    this.#secrets = [target.password, target.sentinelPassword].flatMap((secret) => secret || []);
    this.#redis = connectRedis(target);
    this.#redis.on('error', (error: Error & { code?: string; lastNodeError?: Error; command?: { name: string } }) => {
      if (error.command?.name === 'select') this.#unselected = target.server?.db;
      this.#trouble = error.lastNodeError?.message || error.message || String(error.code);
    });
    this.#redis.on('ready', () => {
      this.#trouble = 'the connection was closed';
    });
  }

  async get(key: string): Promise<string | undefined> {
    return (await this.#run(key, () => this.#redis.get(key), null)) ?? undefined;
  }

  async set(key: string, value: string, ttlMs: number): Promise<void> {
    await this.#run(key, () => this.#redis.set(key, value, 'PX', Math.ceil(ttlMs)), 'OK');
  }

  async delete(key: string): Promise<void> {
    await this.#run(key, () => this.#redis.del(key), 0);
  }

  members(list: string, now: number): Promise<string[]> {
    return this.#run(list, () => this.#redis.zrevrangebyscore(list, '+inf', `(${now}`, 'LIMIT', 0, MAX_MEMBERS), []);
  }

  async enlist(
    list: string,
    member: string,
    { until, now, ttlMs }: { until: number; now: number; ttlMs: number },
  ): Promise<void> {
    // As one transaction, so that no list is ever left without its expiry.
    const transaction = async (): Promise<void> => {
      const results = await this.#redis
        .multi()
        .zadd(list, 'GT', until, member)
        .zremrangebyscore(list, '-inf', now)
        .zremrangebyrank(list, 0, -MAX_MEMBERS - 1)
        .pexpire(list, Math.ceil(ttlMs))
        .exec();
      for (const [error] of results ?? []) if (error) throw error;
    };
    await this.#run(list, transaction, undefined);
  }

  async append(stream: string, text: string, after: number): Promise<void> {
    const add = async (id: string): Promise<number> =>
      sequenceOf((await this.#redis.xadd(stream, id, FIELD, text)) ?? '');
    const addAbove = async (): Promise<void> => {
      const sequence = await add('*');
      // Every notice may be applied twice.
      if (sequence <= after || sequence % 1000 >= CROWDED)
        await add(`${Math.floor(Math.max(sequence, after) / 1000) + 1}-0`);
    };
    await this.#run(stream, addAbove, undefined);
  }

  async range(stream: string, from: number, count: number): Promise<StreamMessage[]> {
    const messages = await this.#run(stream, () => this.#redis.xrange(stream, idOf(from), '+', 'COUNT', count), []);
    return messages.map(([id, [, text = '']]) => ({ sequence: sequenceOf(id), text }));
  }

  async trim(stream: string, before: number): Promise<void> {
    await this.#run(stream, () => this.#redis.xtrim(stream, 'MINID', idOf(before)), 0);
  }

  async close(): Promise<void> {
    this.#redis.disconnect();
  }

  /** A key of the wrong type counts as `empty`, and is cleared, or it would block that place for ever. */
  async #run<T>(key: string, command: () => Promise<T>, empty: T): Promise<T> {
    if (this.#redis.status !== 'ready') throw this.#plain(this.#trouble);
    try {
      if (this.#unselected !== undefined) {
        await this.#redis.select(this.#unselected);
        this.#unselected = undefined;
      }
      return await command();
    } catch (error) {
      const { message, previousErrors } = error as Error & { previousErrors?: Error[] };
      if (!message.startsWith('WRONGTYPE')) throw this.#plain(previousErrors?.[0]?.message ?? message);
      this.#redis.del(key).catch(() => {});
      return empty;
    }
  }

  /** ioredis's own errors carry the command with its arguments, and Redis may quote those. */
  #plain(message: string): Error {
    return new Error(this.#secrets.reduce((text, secret) => text.replaceAll(secret, '***'), message).slice(0, 200));
  }
}
