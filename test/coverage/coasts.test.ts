import { expect, test } from 'vitest';
import { withSimpleCoasts } from '../../src/coverage/lint/coasts.js';
import { PlanarPolygon } from '../../src/location/geometry/planar-polygon.js';
import { box } from './places.js';
import { island } from './records.js';

const planar = (ring) => PlanarPolygon.of([Float64Array.from(ring.flat())]);

test.each([
  ['anticlockwise', island(0, 0, 1, 31_000)],
  ['clockwise', island(0, 0, 1, 31_000).toReversed()],
])('a coast that runs %s loses its detail, gains no ground, and stays as it is near a neighbour', (_, ring) => {
  const [simple] = withSimpleCoasts([planar(ring), planar(box(-1, 1.055, 1, 2))]);
  expect(simple.edges.count).toBeLessThan(20_000);
  const places = ring.map(([x, y]) => ({ x, place: simple.placeInPlane(x, y) }));
  expect(places.filter(({ place }) => place === 'inside')).toEqual([]);
  expect(new Set(places.filter(({ x }) => x > 1.046).map(({ place }) => place))).toEqual(new Set(['edge']));
});
