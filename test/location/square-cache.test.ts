import fc from 'fast-check';
import RBush from 'rbush';
import { expect, test } from 'vitest';
import { SquareCache } from '../../src/location/indexes/square-cache.js';

const leaf = (item, minX, minY, size) => ({ item, minX, minY, maxX: minX + size, maxY: minY + size });
const extent = (west, south, size = 0) => ({ west, south, east: west + size, north: south + size });

test('it gives what the tree gives, each item once', () => {
  const degrees = fc.integer({ min: -8, max: 8 }).map((quarters) => quarters / 4);
  const leaves = fc.array(fc.tuple(fc.nat(5), degrees, degrees, fc.constantFrom(0, 0.25, 1.5)), { maxLength: 30 });
  const places = fc.array(fc.tuple(degrees, degrees, fc.constantFrom(0, 0.2)), { minLength: 20 });
  fc.assert(
    fc.property(leaves, places, (all, asked) => {
      const tree = new RBush().load(all.map((numbers) => leaf(...numbers)));
      const squares = new SquareCache(tree, 1000);
      for (const place of asked) {
        const expected = new Set(tree.search(leaf(undefined, ...place)).map(({ item }) => item));
        expect(squares.meeting(extent(...place)).sort()).toEqual([...expected].sort());
      }
    }),
    { seed: 3 },
  );
});

test('it leaves to the tree what spans two squares, lies at the 180th meridian or is in a crowded square', () => {
  const crowd = Array.from({ length: 200 }, (_, i) => leaf(i, 20.1, 5.1, 0.5));
  const squares = new SquareCache(new RBush().load([...crowd, leaf('alone', 10.1, 5.1, 0.5)]), 1000);
  const places = [extent(10.5, 5.5, 0.5), extent(179.5, 5.5), extent(-180, 5.5), extent(20.5, 5.5), extent(10.5, 5.5)];
  expect(places.map((place) => squares.meeting(place))).toEqual([...Array(4), ['alone']]);
});

test('once it is full it takes no more squares, even empty ones, and keeps those that it has', () => {
  const squares = new SquareCache(new RBush().load([leaf('first', 0.1, 0.1, 0.5)]), 20);
  const found = Array.from({ length: 30 }, (_, lon) => squares.meeting(extent(lon + 0.5, 0.5)));
  expect(found.filter(Boolean)).toHaveLength(10);
  expect(squares.meeting(extent(0.2, 0.2))).toEqual(['first']);
});
