import fc from 'fast-check';
import { expect, test } from 'vitest';
import { systemClock as clock } from '../../src/runtime/clock.js';
import { finish } from '../../src/runtime/steps.js';
import { Intake } from '../../src/sync/intake/intake.js';
import { enforceQuota } from '../../src/sync/intake/quota.js';
import { isOfferedTo } from '../../src/sync/store/entry.js';
import { learnedRecords } from '../../src/sync/store/learned-records.js';
import { Ledger } from '../../src/sync/store/ledger.js';
import { day, deletion, mapping, message } from './guides.js';

/** A guide without its network. */
function node(name) {
  const ledger = new Ledger(undefined, clock, async () => {});
  const options = { name: `${name}.example`, peers: [], signers: new Map(), interval: 300_000, timeout: 60_000 };
  const intake = new Intake({ options, ledger, clock, report() {}, stopping: new AbortController().signal });
  const take = (from, type, mappings, pull) =>
    intake.take({ name: from, sources: ['tree.example'] }, [Buffer.from(message(type, ...mappings))], pull);
  const entries = () => [...ledger.entries.values()];
  return {
    name,
    offers: (to) => entries().filter((entry) => isOfferedTo(entry, to)),
    push: (from, mappings) => take(from, 'pushMappings', mappings),
    fullPull: (from, mappings) =>
      take(from, 'getMappingsResponse', mappings, {
        expected: entries().filter(({ peer, record }) => record && peer === from),
      }),
    table: () => [...finish(learnedRecords(ledger.entries)).keys()].map(({ id, uris }) => `${id} ${uris}`),
  };
}

const edits = fc.array(fc.record({ plot: fc.nat(3), deletes: fc.boolean() }), { minLength: 1, maxLength: 12 });
/** Each is a push to a guide: from the source if `from` is the guide itself, else of all that `from` then offers it. */
const deliveries = fc.array(
  fc.record({ to: fc.nat(2), from: fc.nat(2), picks: fc.array(fc.nat(), { minLength: 1, maxLength: 3 }) }),
  { maxLength: 25, size: 'max' },
);

test('any order, repetition and loss of messages ends in the same tables after full pulls', async () => {
  const property = fc.asyncProperty(edits, deliveries, async (history, traffic) => {
    const uri = (i) => `sip:v${i}@psap.example`;
    const sent = history.map(({ plot, deletes }, i) =>
      deletes ? deletion(plot, { updated: day(i + 1) }) : mapping(plot, { uri: uri(i), updated: day(i + 1) }),
    );
    const latest = [0, 1, 2, 3].map((n) => history.findLastIndex(({ plot }) => plot === n));
    const alive = latest.filter((i) => i >= 0 && !history[i].deletes);
    const ring = ['a', 'b', 'c'].map(node);
    const pick = (items, picks) => picks.map((i) => items[i % items.length]);

    for (const { to, from, picks } of traffic) {
      const offered = from === to ? sent : ring[from].offers(ring[to].name).map(({ xml }) => xml);
      if (offered.length > 0) await ring[to].push(from === to ? 'tree' : ring[from].name, pick(offered, picks));
    }
    // A withdrawal moves one guide further with each round.
    for (const _ of ring) {
      for (const self of ring) {
        await self.fullPull('tree', pick(sent, alive));
        for (const other of ring.filter((one) => one !== self)) {
          const records = other.offers(self.name).filter(({ record }) => record);
          await self.fullPull(
            other.name,
            records.map(({ xml }) => xml),
          );
        }
      }
    }
    for (const self of ring) expect(self.table()).toEqual(alive.map((i) => `plot-${history[i].plot} ${uri(i)}`));
  });
  await fc.assert(property, { seed: 6739, numRuns: 300 });
});

test('a withdrawn record is not brought back by a late push, nor by another guide that still has it', async () => {
  const self = node('a');
  await self.push('tree', [mapping(1)]);
  await self.fullPull('tree', []);
  await self.push('tree', [mapping(1)]);
  await self.fullPull('b', [mapping(1)]);
  expect(self.table()).toEqual([]);
});

test.each(['tree.example', 'tree.example:8443'])('what %s has confirmed, no other guide can withdraw', async (name) => {
  const self = node('a');
  await self.push('b', [mapping(1)]);
  await self.fullPull(name, [mapping(1)]);
  await self.fullPull('b', []);
  expect(self.table()).toHaveLength(1);
});

test("a peer's oldest tombstones make room for its records, but its records for nothing", () => {
  const entries = (kind, length) =>
    new Map(Array.from({ length }, (_, n) => [`${kind} ${n}`, { kind, peer: 'tree', xml: '', updated: -n }]));
  const forgotten = enforceQuota('tree', entries('deletion', 50_000), entries('record', 2));
  expect(forgotten).toEqual(['deletion 49999', 'deletion 49998']);
  expect(() => enforceQuota('tree', new Map(), entries('record', 50_001))).toThrow(/50000 records/);
});
