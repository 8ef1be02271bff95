import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boxesOf, centreOf, destination, distance, samplesOf } from '../../src/location/measure.js';
import { chord, travel } from './reference.js';
import { arcBand, box, circle, ellipse, point, polygon, region } from './shapes.js';

const between = (min, max) => fc.integer({ min: min * 100, max: max * 100 }).map((n) => n / 100);

test('distance and destination agree with a geodesic followed step by step', () => {
  const ways = fc.tuple(between(-90, 90), between(-180, 180), between(0, 360), between(0, 7.2));
  fc.assert(
    fc.property(ways, ([lat, lon, bearing, digits]) => {
      const end = travel({ lat, lon }, bearing, 10 ** digits);
      expect(chord(destination({ lat, lon }, bearing, 10 ** digits), end)).toBeLessThan(0.05);
      expect(distance({ lat, lon }, end)).toBeCloseTo(10 ** digits, 1);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('the distance to the antipode is about right', () => {
  expect(distance({ lat: 10, lon: 0 }, { lat: -10, lon: 180 }) / 20_003_931).toBeCloseTo(1, 2);
});

test('the centre of an arc band is the middle of its band', () => {
  expect(chord(centreOf(arcBand(50, 8, 1000, 3000, 340, 100)), travel({ lat: 50, lon: 8 }, 30, 2000))).toBeLessThan(
    0.01,
  );
});

test('the centre of a polygon lies inside it', () => {
  expect(centreOf(polygon(box(0, 178, 2, -176)))).toEqual({ lat: 1, lon: -179 });
  const tee = polygon([0, 0, 1, 0, 1, 1, 9, 1, 9, 2, 0, 2]);
  for (const shape of [tee, polygon(box(0, 0, 9, 9), box(1, 1, 8, 8))]) {
    expect(region(shape).holds({ kind: 'Point', at: centreOf(shape) })).toBe(true);
  }
});

test('boxes end at the 180th meridian, and go all round a pole', () => {
  expect(boxesOf(polygon(box(0, 178, 2, -176)))).toEqual([
    { west: 178, south: 0, east: 180, north: 2 },
    { west: -180, south: 0, east: -176, north: 2 },
  ]);
  expect(boxesOf(circle(89.99, 5, 2000))).toMatchObject([{ west: -180, east: 180, north: 90 }]);
});

test('samples lie in the shape, and are the same each time', () => {
  const shapes = () => [
    circle(89.99, 0, 5000),
    ellipse(0, 180, 900, 30, 10),
    arcBand(5, 5, 10, 20, 300, 99),
    polygon(box(0, 0, 9, 9), box(1, 1, 8, 8)),
  ];
  for (const [i, shape] of shapes().entries()) {
    const whole = region(shape);
    expect(samplesOf(shape).filter((sample) => whole.covers(sample))).toHaveLength(256);
    expect(samplesOf(shape)).toEqual(samplesOf(shapes()[i]));
  }
});

test('samples stand for equal areas, not equal degrees', () => {
  const northern = samplesOf(polygon(box(0, 0, 90, 10))).filter(({ at }) => at.lat > 30);
  expect(northern.length / 256).toBeCloseTo(0.5, 1);
});

test('a shape without area is sampled at its centre', () => {
  for (const shape of [point(1, 2), circle(1, 2, 0), ellipse(1, 2, 50, 0, 0), polygon([2, 1, 3, 2, 4, 3])]) {
    expect(samplesOf(shape)).toEqual([point(1, 2)]);
  }
});
