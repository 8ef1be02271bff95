import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { boxesOf, centreOf, samplesOf } from '../../src/location/measure.js';
import { placeInRound, roundOf } from '../../src/location/shapes/round-shapes.js';
import { polygonAround, polygonWithin } from '../../src/location/shapes/round-to-polygon.js';
import { densely, inPolygon, travel, wrap } from './reference.js';
import { arcBand, box, circle, ellipse, point, polygon, region } from './shapes.js';

const RUNS = 30;
const between = (min, max) => fc.noBias(fc.integer({ min: 0, max: 1e6 })).map((n) => min + ((max - min) * n) / 1e6);
const parts = (length) => fc.array(between(0, 1), { minLength: length, maxLength: length });

/** Vertices at rising angles around a centre never cross. */
const star = (lat, lon, height, width, radii) =>
  radii.flatMap((radius, i) => {
    const angle = (2 * Math.PI * i) / radii.length;
    return [
      wrap(lon + width * (0.4 + 0.6 * radius) * Math.cos(angle)),
      lat + height * (0.4 + 0.6 * radius) * Math.sin(angle),
    ];
  });

const SHAPES = {
  circle: ({ lat, lon }, size) => circle(lat, lon, size),
  ellipse: ({ lat, lon }, size, [a, b]) => ellipse(lat, lon, size, size * a ** 3, 360 * b),
  'arc band': ({ lat, lon }, size, [a, b, c]) =>
    arcBand(lat, lon, size * Math.max(0, 1.2 * a - 0.2), size, 360 * b, Math.min(360, 400 * c)),
  polygon: ({ lat, lon }, size, radii) => polygon(star(lat, lon, size / 2e5, size / 1e5, radii)),
};

describe.each(Object.entries(SHAPES))('%s', (_, make) => {
  test.each([
    ['at any latitude', between(-75, 75), between(-180, 180)],
    ['at high latitudes', fc.oneof(between(80, 88.9), between(-88.9, -80)), between(-180, 180)],
    ['across the 180th meridian', between(-75, 75), between(179.99, 180)],
  ])('the largest that is wholly held has no point outside, %s', (_, lats, lons) => {
    let tried = 0;
    const property = fc.property(
      lats,
      lons,
      between(-2.5, 0),
      parts(11),
      parts(2),
      parts(6),
      (lat, lon, digits, radii, [x, y], form) => {
        const height = 10 ** digits;
        const width = height / Math.cos((lat * Math.PI) / 180);
        const border = polygon(star(lat, lon, height, width, radii), star(lat, lon, height / 9, width / 9, form));
        const boundary = region(border);
        const at = { lat: lat + (y - 0.5) * height, lon: wrap(lon + (x - 0.5) * width) };

        // Random sizes would seldom come near an edge, where the mistakes are.
        let [held, tooLarge] = [0, height * 2e5];
        for (let i = 0; i < 14; i++) {
          const size = (held + tooLarge) / 2;
          if (boundary.holds(make(at, size, form))) held = size;
          else tooLarge = size;
        }
        if (held === 0) return;
        tried++;
        const shape = make(at, held, form);
        expect(densely(shape, 150, 3).find((sample) => !inPolygon(border, sample))).toBeUndefined();
        expect(boundary.covers(shape) && boundary.holdsCentre(shape)).toBe(true);
      },
    );
    fc.assert(property, { seed: 3, numRuns: RUNS });
    expect(tried).toBeGreaterThan(RUNS / 2);
  });
});

test.each(['circle', 'ellipse', 'arc band'])(
  'the outline of any %s lies between its two polygons and in its boxes',
  (name) => {
    const lats = fc.oneof(between(-90, 90), between(89.9, 90), fc.constant(-90));
    const property = fc.property(lats, between(-180, 180), between(0, 6.95), parts(3), (lat, lon, digits, form) => {
      const shape = SHAPES[name]({ lat, lon }, 10 ** digits, form);
      const round = roundOf(shape);
      const [around, within, boxes] = [polygonAround(round), polygonWithin(round), boxesOf(shape)];
      const boxed = (at) =>
        boxes.some(
          (b) =>
            at.lat >= b.south - 1e-9 && at.lat <= b.north + 1e-9 && at.lon >= b.west - 1e-9 && at.lon <= b.east + 1e-9,
        );
      const isStray = (at) =>
        around.place(at) === 'outside' ||
        !boxed(at) ||
        (within?.place(at) === 'inside' && placeInRound(round, at) !== 'inside');
      expect(densely(shape, 67).find(isStray)).toBeUndefined();
    });
    fc.assert(property, { seed: 4, numRuns: 2 * RUNS });
  },
);

test('a circle that is held by a circle has no point outside it, and one 1% smaller than fits is held', () => {
  const property = fc.property(
    between(-80, 80),
    between(-180, 180),
    between(1, 5.9),
    parts(2),
    (lat, lon, digits, [a, b]) => {
      const radius = 10 ** digits;
      const at = travel({ lat, lon }, 360 * a, radius * 0.9 * b);
      const fitting = radius * (1 - 0.9 * b);
      const boundary = region(circle(lat, lon, radius));
      expect([fitting - radius / 100, fitting].map((size) => boundary.holds(circle(at.lat, at.lon, size)))).toEqual([
        true,
        false,
      ]);
    },
  );
  fc.assert(property, { seed: 5, numRuns: 2 * RUNS });
});

test('on a grid, where rings touch at every turn, regions that share a point overlap, and none overlaps its complement', () => {
  const ring = fc
    .array(fc.tuple(fc.nat(3), fc.nat(3)), { minLength: 3, maxLength: 6 })
    .map((vertices) => polygon(vertices.flat()));
  const sane = ring.filter((shape) => region(shape).sane);
  const grid = Array.from({ length: 3600 }, (_, i) => point(Math.floor(i / 60) / 20 + 0.0171, (i % 60) / 20 + 0.0293));
  const property = fc.property(sane, sane, (a, b) => {
    const [one, other] = [region(a), region(b)];
    if (grid.some(({ at }) => inPolygon(a, at) && inPolygon(b, at))) expect(one.overlaps(other)).toBe(true);
    expect(one.overlaps(other)).toBe(other.overlaps(one));
    expect(one.overlaps(region(polygon(box(-1, -1, 4, 4), [...a.rings[0]])))).toBe(false);
  });
  fc.assert(property, { seed: 6, numRuns: 2 * RUNS });
});

test('no shape makes anything throw', () => {
  const lat = fc.oneof(between(-90, 90), fc.constantFrom(-90, 0, 90));
  const lon = fc.oneof(between(-180, 180), fc.constantFrom(-180, 0, 180));
  const amount = fc.oneof(between(0, 400), fc.constantFrom(0, -1, 1e-300, 360, 9e6, 2e7, 1e300, Infinity, NaN));
  const ring = fc
    .array(fc.tuple(lon, fc.oneof({ arbitrary: lat, weight: 30 }, fc.constant(NaN))), { maxLength: 7 })
    .map((vertices) => vertices.flat());
  const shape = fc.oneof(
    fc.tuple(lat, lon, amount).map((numbers) => circle(...numbers)),
    fc.tuple(lat, lon, amount, amount, amount).map((numbers) => ellipse(...numbers)),
    fc.tuple(lat, lon, amount, amount, amount, amount).map((numbers) => arcBand(...numbers)),
    fc.array(ring, { maxLength: 2 }).map((rings) => polygon(...rings)),
  );
  const property = fc.property(shape, shape, (own, asked) => {
    const boundary = region(own);
    const { lat, lon } = centreOf(asked);
    const numbers = [lat, lon, boundary.area, boundary.bytes, boundary.corners, boundary.share(asked)];
    expect([...numbers, ...samplesOf(asked).map(({ at }) => at.lat + at.lon)].every(Number.isFinite)).toBe(true);
    if (boundary.holds(asked)) expect(boundary.sane && boundary.covers(asked)).toBe(true);
    expect([...boundary.innerLocations(), ...boundary.trialPoints()].every((inner) => boundary.holds(inner))).toBe(
      true,
    );
    if (boundary.sane) expect(boundary.overlaps(boundary)).toBe(true);
  });
  fc.assert(property, { seed: 7, numRuns: 10 * RUNS });
});
