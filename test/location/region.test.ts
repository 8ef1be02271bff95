import { describe, expect, test, vi } from 'vitest';
import { EdgeIndex } from '../../src/location/geometry/edge-index.js';
import { distance } from '../../src/location/measure.js';
import { arcBand, box, circle, civic, coast, ellipse, point, polygon, region } from './shapes.js';

const SQUARE = box(0, 0, 4, 4);

describe('sanity', () => {
  test.each([
    ['repeated vertices', [polygon([0, 0, 0, 0, 4, 0, 4, 4, 4, 4, 4, 4, 0, 4])]],
    ['a spike', [polygon([0, 0, 4, 0, 6, 0, 4, 0, 4, 4, 0, 4])]],
    ['a ring that touches itself at a vertex', [polygon([0, 0, 2, 2, 4, 0, 4, 4, 2, 2, 0, 4])]],
    ['a ring that touches its own edge', [polygon([0, 0, 4, 0, 4, 4, 2, 0, 0, 4])]],
    ['a hole cut in by a slit', [polygon([0, 0, 4, 0, 4, 4, 0, 4, 0, 0, 1, 1, 1, 2, 2, 2, 2, 1, 1, 1])]],
    ['a hole that touches the outline', [polygon(SQUARE, [0, 2, 1, 1, 1, 3])]],
    ['shapes that overlap', [polygon(SQUARE), polygon(box(1, 1, 5, 5))]],
    ['an island without area beside a mainland', [polygon(SQUARE), polygon([7, 7, 8, 8, 7, 7])]],
    ['a circle and an address', [circle(1, 1, 5), civic({ country: 'AT' })]],
  ])('sane: %s', (_, parts) => {
    expect(region(...parts).sane).toBe(true);
  });

  test.each([
    ['nothing', []],
    ['a point', [point(1, 1)]],
    ['a line', [polygon([0, 0, 1.1, 1.1, 3.3, 3.3])]],
    ['a bow tie', [polygon([0, 0, 4, 4, 4, 0, 0, 5])]],
    ['a crossing through a vertex', [polygon([0, 0, 2, 2, 4, 4, 4, 0, 0, 4])]],
    ['a crossing through two vertices', [polygon([0, 0, 2, 2, 5, 4, 5, 0, 2, 2, 0, 4])]],
    ['a crossing along an edge', [polygon([0, 0, 1, 1, 3, 1, 5, 3, 5, 0, 3, 1, 1, 1, 0, 2])]],
    ['a ring drawn twice', [polygon([...SQUARE, ...SQUARE])]],
    ['a hole across the outline', [polygon(SQUARE, box(1, 3, 2, 5))]],
    ['a hole outside', [polygon(SQUARE, box(6, 6, 7, 7))]],
    ['a hole in a hole', [polygon(SQUARE, box(1, 1, 3, 3), box(1.5, 1.5, 2, 2))]],
    ['a latitude past the pole', [polygon(box(0, 0, 91, 1))]],
    ['an empty address beside a good shape', [polygon(SQUARE), civic({})]],
  ])('not sane: %s', (_, parts) => {
    expect(region(...parts).sane).toBe(false);
  });

  test('a comb whose teeth would all have to be compared is given up', () => {
    const comb = (teeth) =>
      region(polygon([...Array.from({ length: teeth }, (_, i) => [i / 1e5, 0, 10 + i / 1e5, 10]).flat(), 11, -1]));
    expect([comb(100).sane, comb(2000).sane]).toEqual([true, false]);
  });
});

describe('measures', () => {
  test('area is in square metres on the ellipsoid, without holes', () => {
    expect(region(polygon(box(-90, -180, 90, 180))).area / 510_065_621.7e6).toBeCloseTo(1, 6);
    expect(region(polygon(box(0, 179.5, 1, -179.5))).area / 12_308.46e6).toBeCloseTo(1, 5);
    expect(
      region(polygon(SQUARE, box(1, 1, 2, 2)), polygon(box(1, 1, 2, 2))).area / region(polygon(SQUARE)).area,
    ).toBeCloseTo(1, 6);
    expect(region(arcBand(70, 0, 100, 200, 0, 90)).area).toBeCloseTo((Math.PI * 30_000) / 4, 2);
    expect(region(civic({ country: 'AT' })).area).toBe(0);
  });

  test('corners leave out repeated and collinear vertices, also rounded ones', () => {
    const slant = Array.from({ length: 70 }, (_, i) => [3 - (3 * i) / 70, 1 - i / 70]).flat();
    expect(region(polygon([0, 0, 1, 0, 2, 0, 2, 0, 3, 0, ...slant.map((n) => Number(n.toFixed(6)))])).corners).toBe(3);
    expect(region(polygon(SQUARE, box(1, 1, 2, 2)), polygon(box(5, 5, 6, 6))).corners).toBe(8);
    expect(region(circle(0, 0, 10)).corners).toBe(0);
    const smooth = Array.from({ length: 20_000 }, (_, i) => [Math.cos(i / 3183.1), Math.sin(i / 3183.1)]).flat();
    expect(region(polygon(smooth)).corners).toBeGreaterThan(100);
  });

  test('the box takes the short way, and no box of an index crosses the meridian', () => {
    const chain = [173, 175, 177, 179.5, -178, -170, -160].map((lon) =>
      polygon(box(51, lon, 52, lon === 179.5 ? -179.5 : lon + 1)),
    );
    const islands = region(...chain);
    expect(islands.box).toEqual({ west: 173, south: 51, east: -159, north: 52 });
    expect(islands.boxes.length).toBeLessThanOrEqual(4);
    expect(islands.boxes.every(({ west, east }) => west <= east && east - west < 30)).toBe(true);
    const meets = (west, east) => islands.meets({ west, south: 50, east, north: 60 });
    expect([meets(179.9, -179.9), meets(-159, 0), meets(-100, 100)]).toEqual([true, true, false]);
    expect(region(civic({ country: 'AT' })).box).toBeUndefined();
  });

  test('the key follows the content', () => {
    const contents = () => [
      [polygon(SQUARE)],
      [polygon(box(0, 0, 4, 4.0000001))],
      [polygon(SQUARE, box(1, 1, 2, 2))],
      [polygon(SQUARE), polygon(box(1, 1, 2, 2))],
      [circle(1, 1, 5)],
      [circle(1, 1, 6)],
      [civic({ A1: 'x' })],
      [civic({ A2: 'x' })],
      [],
    ];
    const keys = () => contents().map((parts) => region(...parts).key);
    expect(keys()).toEqual(keys());
    expect(new Set(keys()).size).toBe(contents().length);
    expect(keys()[0]).toMatch(/^[0-9a-f]{32}$/);
  });
});

describe('locations to ask about', () => {
  test('inner ones lie far from edges, the largest parts first', () => {
    const islets = [1, 2, 3, 4, 5].map((i) => polygon(box(10, i, 10 + i / 10, i + 0.5)));
    const thinInTheMiddle = polygon([0, 0, 1, 0, 1, 1, 0.501, 1, 0.501, 3, 0.499, 3, 0.499, 1, 0, 1]);
    const inner = region(...islets, thinInTheMiddle).innerLocations();
    expect(inner.map(({ at }) => Math.floor(at.lon))).toEqual([0, 5, 4, 3]);
    expect(region(thinInTheMiddle).holds({ kind: 'Circle', at: inner[0].at, radius: 20_000 })).toBe(true);
    expect(region(civic({ country: 'AT' }), civic({})).innerLocations()).toEqual([civic({ country: 'AT' })]);
  });

  test('a box is tried at its corners and the middles of its sides', () => {
    const rounded = region(polygon(box(10, 20, 12, 22)))
      .trialPoints()
      .map(({ at }) => `${at.lat.toFixed(1)} ${at.lon.toFixed(1)}`);
    const expected = [
      '10.0 20.0',
      '10.0 21.0',
      '10.0 22.0',
      '11.0 20.0',
      '11.0 22.0',
      '12.0 20.0',
      '12.0 21.0',
      '12.0 22.0',
    ];
    expect(rounded.sort()).toEqual(expected);
  });

  test.each([
    ['a thin triangle', [polygon([0, 0, 5, 5, 5, 5.01])]],
    ['a clockwise L', [polygon([0, 0, 0, 2, 1, 2, 1, 1, 2, 1, 2, 0])]],
    ['a box across the meridian', [polygon(box(0, 179, 1, -179))]],
    ['a circle', [circle(80, 0, 500)]],
    ['an ellipse', [ellipse(0, 0, 900, 20, 33)]],
    ['an arc band', [arcBand(0, 0, 900, 1000, 33, 200)]],
    ['three boxes', [0, 2, 4].map((lon) => polygon(box(0, lon, 1, lon + 1)))],
  ])('%s has eight trial points, all held and some in each shape', (_, parts) => {
    const points = region(...parts).trialPoints();
    expect(new Set(points.map((trial) => JSON.stringify(trial))).size).toBe(8);
    expect(points.every((trial) => region(...parts).holds(trial))).toBe(true);
    expect(parts.every((part) => points.some((trial) => region(part).holds(trial)))).toBe(true);
  });

  test('a circle is tried just inside its outline', () => {
    for (const { at } of region(circle(80, 0, 500)).trialPoints())
      expect(distance({ lat: 80, lon: 0 }, at)).toBeGreaterThan(490);
  });
});

describe('a boundary of 200,000 points', () => {
  const island = region(polygon(coast(200_000)));

  test('is prepared in many small steps, which leave nothing to do', () => {
    expect([...island.prepare()].length).toBeGreaterThan(1000);
    expect(looksDuring(() => expect(island.sane).toBe(true))).toBe(0);
    expect(island.points).toBe(200_001);
    expect(island.bytes / (16 * island.points)).toBeGreaterThan(1);
    expect(island.bytes / (16 * island.points)).toBeLessThan(1.25);
  });

  test('answers from a few of its edges', () => {
    expect(island.sane).toBe(true);
    const queries = Array.from({ length: 200 }, (_, i) =>
      circle(48 + (i / 230) * Math.sin(i), 16 + (i / 230) * Math.cos(i), i % 2 ? 0 : 300),
    );
    const looks = looksDuring(() => expect(queries.every((query) => island.holds(query))).toBe(true));
    expect(looks).toBeGreaterThan(0);
    expect(looks / queries.length).toBeLessThan(300);
  });
});

/** How many edges all searches look at meanwhile. */
function looksDuring(work: () => void): number {
  const { some } = EdgeIndex.prototype;
  let looks = 0;
  const spy = vi.spyOn(EdgeIndex.prototype, 'some').mockImplementation(function (this: EdgeIndex, ...args) {
    const before = this.looked;
    const found = some.apply(this, args);
    looks += this.looked - before;
    return found;
  });
  try {
    work();
  } finally {
    spy.mockRestore();
  }
  return looks;
}

test('a region that is asked often answers as a new one does', () => {
  const ring = (radius, teeth) =>
    Array.from({ length: 60 }, (_, i) => {
      const [angle, reach] = [(i * Math.PI) / 30, radius * (1 + teeth * (i % 2))];
      return [20 + reach * Math.cos(angle), 60 + reach * Math.sin(angle)];
    }).flat();
  const cog = polygon(ring(1, 0.3), ring(0.3, 0.2));
  const busy = region(cog);
  for (let i = 0; i < 5000; i++) {
    const at = { lat: 58.6 + 2.8 * ((i * 0.618034) % 1), lon: 18.6 + 2.8 * ((i * 0.754878) % 1) };
    const place = i % 2 ? { kind: 'Point', at } : { kind: 'Circle', at, radius: 1 + (i % 7) * 700 };
    const fresh = region(cog);
    expect([busy.holds(place), busy.covers(place)], JSON.stringify(place)).toEqual([
      fresh.holds(place),
      fresh.covers(place),
    ]);
  }
});

test('a caller across two shapes that barely overlap is held by neither, however often it is asked', () => {
  const west = polygon([19, 59, 21, 59, 21, 59.1, 20.001, 59.1, 20.001, 61, 19, 61]);
  const both = region(west, polygon([19.999, 59.5, 21, 59.5, 21, 61, 19.999, 61]));
  expect(Array.from({ length: 20 }, () => both.holds(circle(60.02, 20, 400)))).not.toContain(true);
});

test.each([
  ['across the 180th meridian', 180, [polygon([179, 59, -179, 59.2, -179.4, 61, 179.2, 60.5])]],
  [
    'of shapes that share an edge',
    20,
    [polygon([19, 59, 20, 59, 20.3, 61, 19, 61]), polygon([20, 59, 21, 59, 21, 61, 20.3, 61])],
  ],
  ['that is round', 20, [circle(60, 20, 60_000)]],
  ['that crosses itself', 20, [polygon([19, 59, 21, 61, 21, 59, 19, 61])]],
])('so does a region %s', (_, middle, shapes) => {
  const busy = region(...shapes);
  for (let i = 0; i < 1500; i++) {
    const lon = ((middle - 1.1 + 2.2 * ((i * 0.754878) % 1) + 180) % 360) - 180;
    const place = circle(58.9 + 2.2 * ((i * 0.618034) % 1), lon, i % 2 ? 0 : 400);
    const fresh = region(...shapes);
    expect([busy.holds(place), busy.covers(place)]).toEqual([fresh.holds(place), fresh.covers(place)]);
  }
});
