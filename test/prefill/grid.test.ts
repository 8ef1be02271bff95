import fc from 'fast-check';
import { expect, test } from 'vitest';
import { distance } from '../../src/location/geometry/geodesy.js';
import { latticeOver } from '../../src/prefill/region/lattice.js';
import { Survey } from '../../src/prefill/region/survey.js';
import { finish } from '../../src/runtime/steps.js';
import { areaOfBox } from '../../src/tools/target-area.js';

/** The points that a survey asks about, where `routeAt` gives no boundaries. */
function surveyed(box, metres, routeAt) {
  const target = areaOfBox(box);
  const survey = new Survey(target, finish(latticeOver(target)), metres);
  const points = [];
  for (let sample = finish(survey.next()); sample; sample = finish(survey.next())) {
    const { at } = sample.location;
    const route = routeAt(at);
    points.push({ at, route });
    finish(survey.note(sample, { route, reason: route ? 'no boundary' : 'notFound' }));
  }
  expect(points.filter(({ at }) => !target.covers(at))).toEqual([]);
  return points;
}

const nearest = (points, to) => points.reduce((a, b) => (distance(a.at, to) <= distance(b.at, to) ? a : b));

test.each([
  ['the equator', -0.2, -0.2],
  ['the far north', 70, 20.003],
  ['the 180th meridian', -17, 179.8],
])('every place has a point within the distance, at %s', (_, south, west) => {
  const wrapped = (lon) => (lon > 180 ? lon - 360 : lon);
  const points = surveyed({ south, west, north: south + 0.4, east: wrapped(west + 0.4) }, 7000, () => 'a');
  expect(points.length).toBeLessThan(120);
  const offset = fc.double({ min: 0, max: 0.4, noNaN: true });
  const isNear = fc.property(offset, offset, (north, east) => {
    const at = { lat: south + north, lon: wrapped(west + east) };
    return distance(nearest(points, at).at, at) < 7000;
  });
  fc.assert(isNear, { seed: 1 });
});

test('it is finer along a border only, and never finer than a cell', () => {
  const routeAt = ({ lat, lon }) => (lat - 10 > lon - 20 ? 'a' : 'b');
  const box = { south: 10, west: 20, north: 10.6, east: 20.6 };
  const points = surveyed(box, 5000, routeAt);
  const plain = surveyed(box, 5000, () => 'a');
  expect(points.length).toBeLessThan(2 * plain.length);
  for (let along = 0.05; along < 0.55; along += 0.007) {
    for (const aside of [-0.02, 0.02]) {
      const at = { lat: 10 + along + aside, lon: 20 + along };
      expect(nearest(points, at).route).toBe(routeAt(at));
    }
  }
  expect(surveyed({ ...box, north: 10.1, east: 20.1 }, 100, routeAt)).toHaveLength(100);
});

test('it does not spread over the sea', () => {
  const points = surveyed({ south: 10, west: 20, north: 15, east: 25 }, 2000, ({ lat, lon }) =>
    lat < 10.2 && lon < 20.2 ? 'island' : undefined,
  );
  expect(points.filter(({ route }) => route).length).toBeGreaterThanOrEqual(400);
  expect(points.length).toBeLessThan(3000);
});
