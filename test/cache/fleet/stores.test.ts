import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { RedisStore } from '../../../src/cache/fleet/redis/store.js';
import { maps, refusing, says } from '../../support/forest.js';
import { MemoryStore } from '../../support/memory-store.js';
import { address, circle, point, polygon, rectangle } from '../../support/places.js';
import { has } from '../../support/programs.js';
import { eventually, node, realTime, recalled, startRedis, written } from '../../support/redis.js';
import { abroad, COUNTY, farm, mill, POLICE, SHERIFF, square } from '../../support/valley.js';
import { stateOf } from '../state.js';

const STORES = {
  async memory() {
    const store = new MemoryStore(realTime);
    return { connect: () => store.connect(), wipe: () => store.wipe() };
  },
  async redis() {
    const { port, client } = await startRedis();
    const connect = async () => {
      const store = new RedisStore({ server: { host: '127.0.0.1', port, db: 0 } });
      onTestFinished(() => store.close());
      await eventually(() => store.get('ready'));
      return store;
    };
    return { connect, wipe: () => client.flushall() };
  },
};

describe.each(Object.keys(STORES).filter((kind) => kind === 'memory' || has('redis-server')))('on %s', (kind) => {
  async function fleet() {
    const { connect, wipe } = await STORES[kind]();
    return { connect, wipe, join: async (script, cache) => node(script, cache, { store: await connect() }) };
  }

  test('values expire, lists shed their dead, and streams keep their order', async () => {
    const store = await (await fleet()).connect();
    await store.set('brief', 'a', 30);
    await eventually(async () => expect(await store.get('brief')).toBeUndefined());

    for (const [member, until, now] of [
      ['old', 20, 10],
      ['kept', 90, 10],
      ['kept', 40, 10],
      ['new', 50, 30],
    ]) {
      await store.enlist('list', member, { until, now, ttlMs: 60_000 });
    }
    expect([await store.members('list', 0), await store.members('list', 50)]).toEqual([['kept', 'new'], ['kept']]);

    const future = (Date.now() + 60_000) * 1000;
    await store.append('stream', 'first', 0);
    await store.append('stream', 'second', future);
    await store.trim('stream', future);
    expect(await store.range('stream', 0, 10)).toEqual([
      { text: 'second', sequence: expect.toSatisfy((n) => n > future) },
    ]);
  });

  test.each([
    ['a county', COUNTY, farm, circle(10.5, 20.5, 900), 'area'],
    [
      'a yard',
      polygon(rectangle(0.0001, -0.0004, 0.0009, 0.0004)),
      point(0.0005, 0.0002),
      point(0.0005, -0.0002),
      'area',
    ],
    ['a continent', polygon(rectangle(-50, -80, 60, 70)), farm, point(-40, -70), 'area'],
    [
      'islands across the 180th meridian',
      polygon(rectangle(-19, 177, -16, -178)),
      point(-17, 178),
      point(-17, -179),
      'area',
    ],
    [
      'a town',
      address({ country: 'IS', A3: 'Vík' }),
      address({ country: 'IS', A3: 'Vík' }),
      address({ country: 'is', A1: 'South', A3: 'VÍK', PC: '870' }),
      'area',
    ],
    [
      'a postal code',
      address({ PC: '870' }),
      address({ PC: '870' }),
      address({ country: 'IS', A3: 'Vík', PC: '870' }),
      'area',
    ],
    ['a doubtful answer', COUNTY, circle(10.99, 20.5, 5000), circle(10.99, 20.5, 5000), 'question'],
    ['a last resort', COUNTY, circle(10.99, 20.5, 5000), mill, 'last-resort'],
    ['an exact answer', null, farm, farm, 'question'],
  ])('what one node learned of %s, another answers', async (_, area, asked, other, rule) => {
    const { join } = await fleet();
    const one = await join(maps(area, SHERIFF));
    await one.ask(asked);
    await written(one);
    expect(await recalled(await join(refusing), other)).toMatchObject({ uri: SHERIFF, rule });
  });

  test("a node serves the boundary behind another's reference", async () => {
    const { join } = await fleet();
    const [one, two] = [await join(maps(COUNTY, SHERIFF)), await join(refusing)];
    const { key } = (await one.ask(farm)).mapping.reference;
    await eventually(async () =>
      expect((await two.send({ type: 'getServiceBoundary', key })).answer.boundary?.parts).toEqual([COUNTY]),
    );
  });

  test('a node that starts in an outage finds what has expired', async () => {
    const { join } = await fleet();
    const one = await join(maps(COUNTY, SHERIFF, { ttl: -1000 }));
    await one.ask(farm);
    await written(one);
    expect(await recalled(await join(refusing), mill)).toMatchObject({ uri: SHERIFF, rule: 'stale' });
  });

  test('a flush reaches the nodes that run and those that start later', async () => {
    const { join } = await fleet();
    const [one, two] = [await join(maps(COUNTY, SHERIFF)), await join(refusing)];
    await one.ask(farm);
    await written(one);
    expect((await recalled(two, mill)).rule).toBe('area');
    one.cache.flush({ sourceId: SHERIFF });
    await eventually(async () => expect((await two.ask(mill)).rule).toBe('failure'));
    expect((await recalled(await join(refusing), mill)).rule).toBe('failure');
  });

  test('so does a contradiction, even after the store was emptied', async () => {
    const { join, wipe } = await fleet();
    const script = (asked) => (asked.query.location === square ? maps(null, POLICE) : maps(COUNTY, SHERIFF))(asked);
    const [auditor, two] = [await join(script, { audit: 1 }), await join(script)];
    for (const { ask } of [auditor, two]) await ask(farm);
    await auditor.ask(square);
    await eventually(async () => expect((await two.ask(square)).uri).toBe(POLICE));

    await wipe();
    const three = await join(script);
    await eventually(() => expect(stateOf(three.cache).contradictions.all).toHaveLength(1));
    expect((await three.ask(mill)).reason).toBe('contradicted');
  });

  test('when the store comes back empty, what a node holds is expired and not gone', async () => {
    const { join, wipe } = await fleet();
    const { ask, now } = await join(maps(COUNTY, SHERIFF));
    await ask(farm);
    now(refusing);
    await wipe();
    await eventually(async () => expect(await ask(mill)).toMatchObject({ uri: SHERIFF, rule: 'stale' }));
  });

  test('a newer answer ends the older entry for its question', async () => {
    const { join } = await fleet();
    const one = await join(maps(null, SHERIFF), { mode: 'upstream-first' });
    await one.ask(farm);
    await written(one);
    one.now(says('notFound'));
    await one.ask(farm);
    expect((await recalled(await join(refusing), farm)).rule).toBe('last-resort');
  });

  test('another prefix is another fleet, and another secret finds areas but no questions', async () => {
    const { join } = await fleet();
    const one = await join(maps(COUNTY, SHERIFF), { secret: 'ours' });
    for (const place of [farm, abroad]) await one.ask(place);
    await written(one, 2);
    const rules = async (cache) => {
      const other = await join(refusing, cache);
      return [(await recalled(other, mill)).rule, (await recalled(other, abroad)).rule];
    };
    expect(await rules({ secret: 'ours' })).toEqual(['area', 'question']);
    expect(await rules({ secret: 'theirs' })).toEqual(['area', 'failure']);
    expect(await rules({ secret: 'ours', prefix: 'other' })).toEqual(['failure', 'failure']);
  });

  test('what format version 1 stored opens whole', async () => {
    const store = await (await fleet()).connect();
    const { time, values, lists, notices } = JSON.parse(readFileSync('test/fixtures/redis-v1.json', 'utf8'));
    for (const [key, text] of values) await store.set(key, text, 60_000);
    for (const [key, member, until] of lists) await store.enlist(key, member, { until, now: 0, ttlMs: 60_000 });
    for (const [key, text, sequence] of notices) await store.append(key, text, sequence - 1);
    const offset = time - Date.now();
    const reader = await node(refusing, {}, { store, clock: { ...realTime, now: () => Date.now() + offset } });

    expect(await recalled(reader, mill, { serviceBoundary: 'value' })).toMatchObject({
      rule: 'area',
      mapping: { boundary: { parts: [COUNTY] } },
    });
    expect((await recalled(reader, address({ country: 'IS', A3: 'Vík', RD: 'Any' }))).rule).toBe('area');
    expect((await recalled(reader, point(1, 1))).rule).toBe('question');
    expect((await recalled(reader, abroad)).rule, 'contradicted').toBe('last-resort');
    expect((await recalled(reader, point(2, 2))).rule, 'flushed').toBe('failure');
  });
});
