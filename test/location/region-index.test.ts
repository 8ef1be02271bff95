import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CivicIndex } from '../../src/location/indexes/civic-index.js';
import { RegionIndex } from '../../src/location/indexes/region-index.js';
import { wrap } from './reference.js';
import { box, circle, civic, point, polygon, region } from './shapes.js';

test('an item is found once, until it is removed', () => {
  const index = new RegionIndex();
  const both = region(
    polygon(box(0, 179, 1, -179)),
    civic({ country: 'FJ' }),
    civic({ country: 'FJ', A1: 'Northern' }),
  );
  const found = () => [
    index.size,
    index.near(circle(0.5, 180, 100)),
    index.near(civic({ country: 'fj', A1: 'northern' })),
    index.around(both),
  ];
  index.add(both, 'fiji');
  index.add(both, 'fiji');
  expect(found()).toEqual([1, ['fiji'], ['fiji'], ['fiji']]);
  index.remove(both, 'other');
  expect(index.size).toBe(1);
  index.remove(both, 'fiji');
  expect(found()).toEqual([0, [], [], []]);
});

test.each(['A2', 'PC', 'HNO'])('addresses that differ only in %s are told apart without testing them', (name) => {
  const index = new RegionIndex();
  const address = (i) => civic({ country: 'US', A1: 'TX', [name]: `${i}` });
  for (let i = 0; i < 2000; i++) index.add(region(address(i)), i);
  expect([index.near(address(77)), index.around(region(address(77)))]).toEqual([[77], [77]]);
  expect(index.around(region(civic({ country: 'US' })))).toHaveLength(2000);
});

test('a civic index keeps nothing of what was removed', () => {
  const index = new CivicIndex();
  const boundaries = [{ country: 'at' }, { country: 'at', A3: 'graz', PC: '8010' }].map(
    (fields) => new Map(Object.entries(fields)),
  );
  for (const boundary of boundaries) index.add(boundary, 1);
  for (const boundary of boundaries) index.remove(boundary, 1);
  expect(index.isEmpty).toBe(true);
});

test('the index finds all that testing every region would', () => {
  const lat = fc.integer({ min: 0, max: 4 });
  const lon = fc.integer({ min: 177, max: 183 }).map(wrap);
  const value = fc.constantFrom('a', 'A', 'b', '');
  const location = fc.oneof(
    fc.tuple(lat, fc.oneof(lon, fc.constant(180))).map(([y, x]) => point(y, x)),
    fc.tuple(lat, lon).map(([y, x]) => circle(y, x, 120_000)),
    fc.tuple(lat, lon).map(([y, x]) => polygon(box(y, x, y + 1, wrap(x + 2)))),
    fc.dictionary(fc.constantFrom('country', 'A3', 'PC', '{urn:example}gate'), value).map((fields) => civic(fields)),
  );
  const regions = fc.array(
    fc.array(location, { maxLength: 6 }).map((parts) => region(...parts)),
    { maxLength: 8 },
  );
  fc.assert(
    fc.property(regions, location, (all, asked) => {
      const index = new RegionIndex();
      for (const [i, each] of all.entries()) index.add(each, i);
      const [near, around] = [index.near(asked), index.around(region(asked))];
      for (const [i, each] of all.entries()) {
        if (each.covers(asked)) expect(near).toContain(i);
        if (each.overlaps(region(asked))) expect(around).toContain(i);
      }
    }),
    { seed: 2, numRuns: 150 },
  );
});

test('an index that is searched often finds the same, and sees every change', () => {
  const disc = (i) => region(circle(10 + (i % 6) / 2, -1 + Math.floor(i / 6) / 2, 40_000));
  const regions = Array.from({ length: 36 }, (_, i) => disc(i));
  const index = new RegionIndex();
  for (const region of regions) index.add(region, region);
  for (let i = 0; i < 3000; i++) {
    const place = {
      kind: 'Circle',
      at: { lat: 9.5 + 4 * ((i * 0.618034) % 1), lon: -1.5 + 4 * ((i * 0.754878) % 1) },
      radius: (i % 3) * 2000,
    };
    const covering = (list) => new Set(list.filter((region) => region.covers(place)).map(({ key }) => key));
    expect(covering(index.near(place))).toEqual(covering(regions));
    if (i % 500 === 499) index.remove(regions.at(-1), regions.pop());
  }
});
