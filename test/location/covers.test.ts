import { describe, expect, test } from 'vitest';
import { arcBand, box, circle, coast, ellipse, point, polygon, region } from './shapes.js';

const pierced = region(polygon(box(10, 20, 11, 21), box(10.4, 20.4, 10.6, 20.6)));

describe('a region covers', () => {
  test.each([
    ['a point on an edge', point(10, 20.5), true],
    ['a point on the edge of a hole', point(10.4, 20.5), true],
    ['a point in a hole', point(10.5, 20.5), false],
    ['a circle in a hole', circle(10.5, 20.5, 9000), false],
    ['a circle that reaches in', circle(9.99, 20.5, 1107), true],
    ['a circle that falls short', circle(9.99, 20.5, 1095), false],
    ['a circle around all of it', circle(5, 20, 2_000_000), true],
    ['an ellipse that runs alongside', ellipse(9.99, 20.5, 9000, 1000, 90), false],
    ['a band that faces it', arcBand(9.99, 20.5, 2000, 3000, 350, 20), true],
    ['a band that faces away from a tower inside', arcBand(10.01, 20.5, 2000, 3000, 170, 20), false],
    ['a ring that passes round it', arcBand(10.5, 20.5, 100_000, 110_000, 0, 360), false],
    ['a polygon that shares a corner', polygon(box(9, 19, 10, 20)), true],
    ['a polygon that only crosses it', polygon(box(10.1, 10, 10.2, 22)), true],
    ['a polygon with it in a hole', polygon(box(0, 0, 30, 30), box(9, 19, 12, 22)), false],
  ])('%s, or not', (_, shape, expected) => {
    expect(pierced.covers(shape)).toBe(expected);
  });

  test('the 180th meridian under both its names', () => {
    expect(region(polygon(box(0, 170, 1, 180))).covers(point(0.5, -180))).toBe(true);
    expect(region(polygon(box(0, -180, 1, -170))).covers(point(0.5, 180))).toBe(true);
    expect(region(polygon(box(0, -180, 1, -170))).covers(circle(0.5, 179.99, 2000))).toBe(true);
  });

  test('a circle that reaches it over the pole', () => {
    const beyond = region(polygon(box(88, 170, 89, -170)));
    expect([220_000, 226_000].map((radius) => beyond.covers(circle(89, 0, radius)))).toEqual([false, true]);
  });

  test('by a point, the shapes that it lies in', () => {
    const shapes = [point(1, 1), circle(1.001, 1, 120), circle(1.001, 1, 100)];
    expect(shapes.map((shape) => region(point(1, 1)).covers(shape))).toEqual([true, true, false]);
  });
});

test.each([
  [circle(10.2, 20.2, 1000), 1],
  [circle(10, 20.5, 1000), 0.5],
  [ellipse(10, 20, 3000, 1000, 0), 0.25],
  [arcBand(10, 20.5, 1000, 2000, 60, 90), 1 / 3],
  [polygon(box(10.1, 20.9, 10.2, 21.4)), 0.2],
  [polygon(box(10.3, 20.3, 10.7, 20.7)), 0.75],
  [point(10, 20), 1],
  [circle(0, 0, 1000), 0],
])('the share of a shape that it covers: %#', (shape, share) => {
  expect(Math.abs(pierced.share(shape) - share)).toBeLessThan(0.02);
});

describe('two regions overlap', () => {
  const square = polygon(box(0, 0, 2, 2));
  test.each([
    ['equal ones', square, square, true],
    ['equal ones in opposite windings', square, polygon([0, 0, 0, 2, 2, 2, 2, 0]), true],
    ['one inside', square, polygon(box(0.5, 0.5, 1, 1)), true],
    ['one inside on three edges', square, polygon(box(0, 0, 1, 2)), true],
    ['one inscribed', square, polygon([1, 0, 2, 1, 1, 2, 0, 1]), true],
    ['a cross', square, polygon(box(0.5, -1, 1, 3)), true],
    ['neighbours', square, polygon(box(0, 2, 2, 4)), false],
    ['neighbours on part of an edge', square, polygon(box(0.5, 2, 3, 4)), false],
    ['neighbours at a corner', square, polygon(box(2, 2, 3, 3)), false],
    ['an enclave in its hole', square, polygon(box(-1, -1, 3, 3), box(0, 0, 2, 2)), false],
    ['neighbours past the meridian', polygon(box(0, 170, 1, -179.1)), polygon(box(0, -179.1, 1, -170)), false],
    ['past the meridian', polygon(box(0, 170, 1, -179)), polygon(box(0, -179.1, 1, -170)), true],
    ['a circle that reaches in', square, circle(-0.01, 1, 1107), true],
    ['a circle that falls short', square, circle(-0.01, 1, 1090), false],
    ['a point', square, point(1, 1), false],
  ])('%s', (_, a, b, expected) => {
    expect([region(a).overlaps(region(b)), region(b).overlaps(region(a))]).toEqual([expected, expected]);
  });

  test('not along a long border that they share', () => {
    const border = coast(6000);
    expect(region(polygon(border)).overlaps(region(polygon(box(40, 10, 55, 25), border)))).toBe(false);
  });
});
