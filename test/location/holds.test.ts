import { describe, expect, test } from 'vitest';
import { travel } from './reference.js';
import { arcBand, box, circle, civic, coast, ellipse, point, polygon, region } from './shapes.js';

const square = region(polygon(box(10, 20, 11, 21)));
const held = (by, ...locations) => locations.map((location) => by.holds(location));
const HORSESHOE = [0, 0, 3, 0, 3, 3, 2, 3, 2, 1, 1, 1, 1, 3, 0, 3];

describe('a region wholly holds', () => {
  test('a point inside, but none on an edge or at a corner', () => {
    expect(held(square, point(10.5, 20.5), point(10, 20.5), point(10.5, 21), point(11, 21), point(12, 20.5))).toEqual([
      true,
      false,
      false,
      false,
      false,
    ]);
    expect(region(polygon([0, 0, 4, 0, 4, 4])).holds(point(1.1, 1.1))).toBe(false);
  });

  test('nothing in a hole, on its edge or around it', () => {
    const pierced = region(polygon(box(10, 20, 11, 21), box(10.5, 20.5, 10.51, 20.51)));
    const around = [circle(10.48, 20.48, 9000), polygon(box(10.4, 20.4, 10.6, 20.6))];
    expect(held(pierced, point(10.505, 20.505), point(10.5, 20.505), ...around)).toEqual([false, false, false, false]);
    const avoiding = [
      arcBand(10.505, 20.505, 3000, 5000, 0, 360),
      polygon(box(10.4, 20.4, 10.6, 20.6), box(10.45, 20.45, 10.55, 20.55)),
    ];
    expect(held(pierced, point(10.505, 20.4), ...avoiding)).toEqual([true, true, true]);
  });

  test('no polygon that bridges an inlet or touches an edge', () => {
    const shapes = [box(2, 0.5, 2.5, 2.5), box(0.5, 0.5, 1, 2.5), box(0.5, 0.5, 0.9, 2.5)].map((ring) => polygon(ring));
    expect(held(region(polygon(HORSESHOE)), ...shapes)).toEqual([false, false, true]);
  });

  test('what any of its parts holds, also in the hole of another', () => {
    const islands = Array.from({ length: 40 }, (_, i) => polygon(box(30, i, 30.5, i + 0.5)));
    const all = region(polygon(box(0, 0, 3, 3), box(1, 1, 2, 2)), polygon(box(1.2, 1.2, 2.5, 2.5)), ...islands);
    expect(
      held(all, point(1.5, 1.5), point(2.2, 2.2), circle(30.2, 17.2, 500), point(1.1, 1.1), point(30.2, 17.7)),
    ).toEqual([true, true, true, false, false]);
  });

  test('no location of the other profile, and nothing by a point', () => {
    expect(square.holds(civic({ country: 'AT' }))).toBe(false);
    expect(region(civic({ country: 'AT' }), point(1, 1)).holds(point(1, 1))).toBe(false);
  });

  test.each([0, 45, -70, 88])('a circle to within 1%% of the edge at latitude %d', (lat) => {
    for (const radius of [5, 2000, 30_000]) {
      const at = { lat, lon: 179.99 };
      const [north, east] = [travel(at, 0, radius).lat, travel(at, 90, radius).lon];
      for (const ring of [box(lat - 1, 160, north, -160), box(lat - 1, 160, lat + 1, east)]) {
        const circles = [0.98, 1.0001].map((factor) => circle(lat, 179.99, radius * factor));
        expect(held(region(polygon(ring)), ...circles)).toEqual([true, false]);
      }
    }
  });

  test('an ellipse or an arc band by its own outline, not its enclosing circle', () => {
    // The southern edge is 1,106 m away.
    expect(
      held(
        square,
        ellipse(10.01, 20.5, 9000, 1095, 90),
        ellipse(10.01, 20.5, 9000, 1107, 90),
        ellipse(10.01, 20.5, 9000, 100, 0),
      ),
    ).toEqual([true, false, false]);
    expect(
      held(
        square,
        arcBand(10.01, 20.5, 0, 9000, 270, 180),
        arcBand(10.01, 20.5, 900, 1107, 95, 170),
        arcBand(9.99, 20.5, 2000, 3000, 340, 40),
      ),
    ).toEqual([true, false, true]);
  });

  test('a shape in doubt only if it holds the enclosing circle or hull', () => {
    const near = (lat) => [
      ellipse(lat, 20.5, 100, 2000, 0),
      ellipse(lat, 20.5, 2000, 100, 90, 'ft'),
      arcBand(lat, 20.5, 2000, 100, 0, 10),
      arcBand(lat, 20.5, 100, 2000, 0, 10, 'ft'),
    ];
    expect(held(square, ...near(10.01))).toEqual([false, false, false, false]);
    expect(held(square, ...near(10.02))).toEqual([true, true, true, true]);

    const bowTie = polygon([1, 1, 5, 5, 5, 1, 1, 5]);
    expect(region(polygon(box(0, 0, 6, 6))).holds(bowTie)).toBe(true);
    expect(region(polygon(box(0, 0, 6, 6), box(4, 2.9, 4.2, 3.1))).holds(bowTie)).toBe(false);
  });

  test('nothing by a shape of its own that is in doubt', () => {
    for (const shape of [
      polygon([0, 0, 4, 4, 4, 0, 0, 4]),
      ellipse(2, 0.5, 1000, 2000, 0),
      arcBand(2, 0.5, 0, 900, 0, 360, 'ft'),
    ]) {
      const doubtful = region(shape);
      const inside = point(2, 0.5);
      expect([doubtful.holds(inside), doubtful.holdsCentre(inside), doubtful.sane, doubtful.covers(inside)]).toEqual([
        false,
        false,
        false,
        true,
      ]);
    }
  });

  test('by a round shape, in true metres', () => {
    const at = { lat: 60, lon: -179.95 };
    const toward = (bearing, metres) => ({ kind: 'Point', at: travel(at, bearing, metres) });
    const round = region(circle(60, -179.95, 10_000));
    expect(
      held(round, toward(270, 9999.9), toward(270, 10_000), circle(60, -179.95, 9900), circle(60, -179.95, 10_000)),
    ).toEqual([true, false, true, false]);
    expect(
      held(region(ellipse(60, -179.95, 9000, 1000, 30)), toward(210, 8999), toward(120, 999), toward(120, 1001)),
    ).toEqual([true, true, false]);
    const band = region(arcBand(60, -179.95, 1000, 2000, 350, 40));
    expect(held(band, toward(351, 1001), toward(29, 1999), toward(31, 1500), toward(10, 999))).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(held(band, arcBand(60, -179.95, 1020, 1980, 351, 38), arcBand(60, -179.95, 1020, 1980, 351, 39.1))).toEqual([
      true,
      false,
    ]);
  });

  test('across the 180th meridian, by the short way', () => {
    const across = region(polygon(box(-20, 176, -15, -177), box(-16.5, -179, -16, -178)));
    expect(
      held(across, point(-18, 180), point(-18, -180), circle(-18, -179.999, 5000), polygon(box(-19, -179, -17, 179))),
    ).toEqual([true, true, true, true]);
    expect(held(across, point(-18, 0), point(-18, -177), point(-16.2, -178.5))).toEqual([false, false, false]);
  });

  test('all round the globe where an edge runs from -180 to 180', () => {
    const belt = region(polygon(box(-10, -180, 10, 180)));
    expect(held(belt, point(0, 0), circle(0, 179, 1000), point(0, -179.9), point(11, 0))).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });

  test('near a pole', () => {
    for (const cap of [
      polygon([0, 80, 120, 80, -120, 80]),
      polygon(box(80, -180, 90, 180)),
      circle(89, 0, 1_000_000),
    ]) {
      expect(held(region(cap), point(89.9, 77), point(85, -179), circle(85, 100, 9000), point(79, 10))).toEqual([
        true,
        true,
        true,
        false,
      ]);
    }
    // 89.9 is 11.2 km from the pole.
    const half = region(polygon([-89, 80, 89, 80, 89, 90, -89, 90]));
    expect(held(half, circle(89.9, 0, 11_000), circle(89.9, 0, 11_300))).toEqual([true, false]);
  });

  test('nothing by a ring round the globe that may mean either pole', () => {
    const girdle = region(polygon([0, 10, 120, 10, -120, 10]));
    expect([girdle.sane, girdle.covers(point(50, 0)), girdle.covers(point(-50, 0))]).toEqual([false, false, false]);
  });

  test('a polygon of very many vertices by its hull', () => {
    const island = polygon(coast(5000));
    expect(region(polygon(box(46.9, 14.9, 49.1, 17.1))).holds(island)).toBe(true);
    expect(region(polygon(box(46.9, 14.9, 49.1, 17))).holds(island)).toBe(false);
  });
});

test('a region may hold the centre of a shape that it does not hold', () => {
  const centres = [
    circle(10.01, 20.5, 5000),
    arcBand(9.99, 20.5, 0, 9000, 300, 120),
    arcBand(10.01, 20.5, 2000, 3000, 170, 20),
    circle(10, 20.5, 10),
  ];
  expect(centres.map((shape) => square.holdsCentre(shape))).toEqual([true, true, false, false]);
});
