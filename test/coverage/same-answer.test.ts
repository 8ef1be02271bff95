/** Whatever a boundary from the table holds gets the answer that the boundary came with, until that expires. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { wrapLongitude } from '../../src/location/geometry/geodesy.js';
import { Region } from '../../src/location/region/region.js';
import { address, box, MINUTE, NOW, point, polygon, SOS } from './places.js';
import { lacking, own, tableWith, tree } from './records.js';

const whole = (min, max) => fc.integer({ min, max });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const services = fc.constantFrom(SOS, SOS, `${SOS}.fire`, `${SOS}.gas`, undefined);
const minute = (min, max) => whole(min, max).map((minutes) => NOW + minutes * MINUTE);
const TIMES = [0, 1, 2, 3].map((minutes) => NOW + minutes * MINUTE);

const tablesOf = (places, makers = [own, own, tree]) =>
  fc
    .array(
      fc.tuple(
        fc.constantFrom(...makers),
        fc.option(places, { nil: undefined, freq: 8 }),
        fc.record({ service: services, start: maybe(minute(-3, 1)), end: maybe(minute(2, 4)) }),
      ),
      { minLength: 2, maxLength: 6 },
    )
    .map((drawn) => drawn.map(([make, place, more], i) => make(`r${i}`, place, more)));

/** Corners on a small grid, so that edges coincide, cross between grid points, and run through the places tried. */
function geodetic(west) {
  const lon = (x) => wrapLongitude(west + x / 10);
  const corner = fc.tuple(whole(0, 6), whole(0, 6));
  const rings = fc.oneof(
    fc.tuple(corner, whole(1, 5), whole(1, 5)).map(([[x, y], width, height]) => box(y, x, y + height, x + width)),
    fc.array(corner, { minLength: 3, maxLength: 4 }).map((corners) => [...corners, corners[0]]),
  );
  const shapes = rings.map((ring) => polygon(ring.map(([x, y]) => [lon(x), 48 + y / 10])));
  return {
    places: fc.array(shapes, { minLength: 1, maxLength: 2 }),
    locations: Array.from({ length: 225 }, (_, i) => point(48 + (i % 15) / 20, lon(Math.floor(i / 15) / 2))),
  };
}

function civic() {
  const present = (elements) => address(Object.fromEntries(Object.entries(elements).filter(([, value]) => value)));
  const value = maybe(fc.constantFrom('a', 'b'));
  const values = [undefined, 'A', 'b', 'c'];
  return {
    places: fc.array(fc.record({ country: fc.constant('AT'), A1: value, A3: value, PC: value }).map(present), {
      minLength: 1,
      maxLength: 2,
    }),
    locations: values.flatMap((A1) =>
      values.flatMap((A3) => values.map((PC) => present({ country: 'AT', A1, A3, PC }))),
    ),
  };
}

/** `ask` gives `{ answer, boundary, expires }`, the last two only if they are wanted. */
async function holdsEverywhere({ places, locations }, ask, makers?) {
  let tried = 0;
  const property = fc.asyncProperty(tablesOf(places, makers), services, async (records, service) => {
    const table = tableWith(...records);
    const askAll = (some) =>
      some.map((location) => ask(table, service, location, NOW, true)).filter((one) => one.boundary);
    // Squares stand in at first, and must be as true as what the clipper makes.
    const given = askAll(locations.filter((_, i) => i % 4 === 0));
    await table.settled();
    given.push(...askAll(locations));
    await table.close();
    for (const { answer, boundary, expires } of new Map(
      given.map((one) => [one.boundary.key + one.answer, one]),
    ).values()) {
      const wrong = [];
      for (const location of locations.filter((one) => boundary.holds(one))) {
        const answers = TIMES.filter((now) => now < expires).map((now) => ask(table, service, location, now).answer);
        if (answers.length === 0 || answers.some((other) => other !== answer)) wrong.push({ location, answers });
        tried++;
      }
      expect(wrong, `expected ${answer}`).toEqual([]);
    }
  });
  await fc.assert(property, { seed: 6197, numRuns: 60 });
  expect(tried).toBeGreaterThan(900);
}

function mapping(table, service = `${SOS}.police`, location, now, withBoundary) {
  const [record] = table.match(service, location, now);
  if (!withBoundary || record?.kind !== 'uri') return { answer: record?.origin };
  const boundary = table.boundaryOf(record, service, location, now);
  if (boundary) expect(table.boundaryByKey(boundary.key, now)?.key).toBe(boundary.key);
  return { answer: record.origin, boundary, expires: table.expiryOf(record, service, location, now) };
}

function list(table, parent, location, now, withBoundary = false) {
  const { services, boundary, expires } = table.listAt(parent, location, now, withBoundary);
  if (boundary) expect(table.listBoundaryByKey(boundary.key, now).expires).toBeLessThanOrEqual(expires);
  const isDelegated = table.match(parent, location, now)[0]?.kind === 'server';
  if (isDelegated) expect(boundary).toBeUndefined();
  return { answer: isDelegated ? 'tree' : services.join(), boundary, expires };
}

/** Each server record's tree claims a place of its own choice, and keeps only what the table gives it. */
async function passesOnlyItsOwn({ places, locations }) {
  let tried = 0;
  const property = fc.asyncProperty(tablesOf(places), places, services, async (drawn, place, service) => {
    const records = drawn.map((record, i) => (record.kind === 'server' ? { ...record, tree: `tree${i % 2}` } : record));
    const table = tableWith(...records);
    const claimed = new Region(place);
    table.passableBoundary(claimed, service, 'tree0', NOW);
    await table.settled();
    const { boundary, until, pending } = table.passableBoundary(claimed, service, 'tree0', NOW);
    expect(pending).toBe(false);
    for (const location of locations.filter((one) => boundary?.holds(one))) {
      const winners = TIMES.filter((now) => now < until).map((now) => table.match(service, location, now)[0]?.tree);
      expect([claimed.covers(location), ...new Set(winners)]).toEqual([true, 'tree0']);
      tried++;
    }
  });
  await fc.assert(property, { seed: 6197, numRuns: 300 });
  expect(tried).toBeGreaterThan(50);
}

describe.each([
  ['among polygons', geodetic(16)],
  ['across the 180th meridian', geodetic(179.7)],
  ['among addresses', civic()],
])('%s', (_, world) => {
  test('a mapping is the same all over its boundary', () => holdsEverywhere(world, mapping));
  test('a list is the same all over its boundary', () => holdsEverywhere(world, list));
  test('also beside ground without a service', () => holdsEverywhere(world, list, [own, own, tree, lacking]));
  test('a boundary that is passed on holds only what its tree wins', () => passesOnlyItsOwn(world));
});
