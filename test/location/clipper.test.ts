/** The clipper on shapes that share edges and corners, exactly or but for the last digits, where clippers fail most. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { clip } from '../../src/coverage/clipping/clip.js';
import { difference, intersection, offset, union } from '../../src/location/geometry/clipper.js';
import { flatPolygonsOf } from '../../src/location/region/planar-polygons.js';
import { Region } from '../../src/location/region/region.js';
import { box, point, polygon } from '../coverage/places.js';

const RUNS = { seed: 5222, numRuns: Number(process.env.CLIPPER_RUNS ?? 300) };
const whole = (min, max) => fc.integer({ min, max });
const rectangle = (...sides) => polygon(box(...sides));

/** Simple polygons whose corners come from one small pool, and places to try among them. */
const neighbours = fc
  .record({
    origin: fc.constantFrom([151.1, -33.9], [-100, 35], [0, 51.4], [16, 48], [-179.5, 0]),
    step: fc.constantFrom(1 / 3, 1 / 30, 1e-3, 2e-5),
    noise: fc.constantFrom(0, 0, 1e-13, 1e-9, 3e-8),
    pool: fc.uniqueArray(whole(0, 48), { minLength: 6, maxLength: 12 }),
    picks: fc.array(fc.array(fc.tuple(whole(0, 11), whole(-2, 2), whole(-2, 2)), { minLength: 3, maxLength: 9 }), {
      minLength: 2,
      maxLength: 6,
    }),
  })
  .map(({ origin: [lon, lat], step, noise, pool, picks }) => {
    const shapes = picks.map((pick) => {
      const corners = [...new Map(pick.map(([i, ...shift]) => [pool[i % pool.length], shift]))].map(
        ([cell, [dx, dy]]) => [lon + (cell % 7) * step + dx * noise, lat + Math.floor(cell / 7) * step + dy * noise],
      );
      const [x, y] = [0, 1].map((k) => corners.reduce((sum, corner) => sum + corner[k], 0) / corners.length);
      corners.sort((a, b) => Math.atan2(a[1] - y, a[0] - x) - Math.atan2(b[1] - y, b[0] - x));
      return polygon([...corners, corners[0]]);
    });
    // No line between two corners of the pool comes near these.
    const places = Array.from({ length: 36 }, (_, i) =>
      point(lat + (Math.floor(i / 6) + 0.53) * step, lon + ((i % 6) + 0.29) * step),
    );
    return { shapes: shapes.filter((shape) => new Region([shape]).sane), places, step };
  })
  .filter(({ shapes }) => shapes.length >= 2);

const covered = (shapes, places) => {
  const region = new Region(shapes);
  return places.map((place) => region.covers(place));
};

describe('among neighbours', () => {
  test('union, intersection and difference hold the right places', () => {
    const property = fc.property(neighbours, ({ shapes: [first, ...others], places }) => {
      const [a, b] = [covered([first], places), covered(others, places)];
      expect(covered(union([first, ...others]), places)).toEqual(a.map((inA, i) => inA || b[i]));
      expect(covered(intersection([first], others), places)).toEqual(a.map((inA, i) => inA && b[i]));
      expect(covered(difference([first], others), places)).toEqual(a.map((inA, i) => inA && !b[i]));
    });
    fc.assert(property, RUNS);
  });

  test('a clipped boundary holds all that its rivals leave, and nothing else', () => {
    const property = fc.property(neighbours, ({ shapes: [first, ...others], places, step }) => {
      const clipped = clip({ within: [new Region([first])], without: others.map((other) => new Region([other])) });
      const held = covered(clipped === 'whole' ? [first] : clipped.pieces, places);
      expect(clipped.problem).toBeUndefined();
      const [a, b] = [covered([first], places), covered(others, places)];
      const left = a.map((inA, i) => inA && !b[i]);
      // Among the tiniest shapes, pieces of under a square metre are dropped.
      expect(held).toEqual(step < 1e-4 ? left.map((isLeft, i) => isLeft && held[i]) : left);
    });
    fc.assert(property, RUNS);
  });
});

test('a hole and an island in it come out as two polygons', () => {
  const moat = difference([rectangle(1, 1, 4, 4)], [rectangle(2, 2, 3, 3)]);
  expect(difference([rectangle(0, 0, 5, 5)], moat).map(({ rings }) => rings.length)).toEqual([2, 1]);
});

test('an offset grows a line into an area, and shrinks a thin strip to nothing', () => {
  expect(covered(offset([polygon([0, 0, 1, 0, 0, 0])], 0.1), [point(0.09, 0.5), point(0.11, 0.5)])).toEqual([
    true,
    false,
  ]);
  expect(offset([rectangle(0, 0, 0.1, 1)], -0.06)).toEqual([]);
});

test('regions across the 180th meridian combine once they are flat', () => {
  const [sea, isle] = [rectangle(0, 170, 10, -170), rectangle(4, -179, 6, -178)].map((shape) =>
    flatPolygonsOf(new Region([shape])),
  );
  const places = [point(5, 175), point(5, -175), point(5, -178.5), point(5, 0)];
  expect(covered(difference(sea, isle), places)).toEqual([true, true, false, false]);
});
