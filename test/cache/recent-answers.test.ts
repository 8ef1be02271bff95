import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RecentAnswers } from '../../src/cache/verify/recent-answers.js';
import { errorAnswer } from '../../src/lost/errors.js';
import { address, circle, point, polygon, rectangle, region } from '../support/places.js';

const ROOMY = { maxMemory: 2 ** 30 };
const [NORTH, SOUTH, EAST] = ['north', 'south', 'east'].map((name) => `sip:${name}@psap.example`);
const COUNTY = region(polygon(rectangle(10, 20, 11, 21)), address({ country: 'US' }));

const answerOf = (uris) =>
  uris.length === 0
    ? errorAnswer('tree.example', 'notFound', 'not here')
    : {
        type: 'findServiceResponse',
        mappings: uris.map((uri) => ({ source: 'tree.example', expires: 'NO-CACHE', uris: [uri] })),
        warnings: [],
        path: [],
      };
const add = (recent, time, location, uris) => recent.add('sos', location, answerOf(uris), { time, sequence: 0 });
/** What disproves that the county, as asked for at `fetched`, goes to NORTH. */
const against = (recent, fetched) =>
  recent.against({ scope: 'sos', boundary: COUNTY, route: NORTH, fetched, sequence: 0 });

test('an answer comes back as it was given, whichever answer it has replaced', () => {
  const lat = fc.double({ min: 10.2, max: 10.8, noNaN: true });
  const location = fc.oneof(
    lat.map((lat) => point(lat, 20.5)),
    fc.tuple(lat, fc.constantFrom(0, 12.5, 300)).map(([lat, radius]) => circle(lat, 20.5, radius)),
    lat.map((lat) => ({ kind: 'Point', at: { lat, lon: 20.5, alt: 0 } })),
    lat.map((lat) => ({ kind: 'Sphere', at: { lat, lon: 20.5, alt: 30 }, radius: 10 })),
    lat.map((lat) => polygon(rectangle(lat, 20.4, lat + 0.1, 20.6))),
    fc.constant(address({ country: 'US' })),
  );
  const answers = fc.array(fc.tuple(location, fc.subarray([EAST, NORTH, SOUTH])), { minLength: 20 });
  fc.assert(
    fc.property(answers, (all) => {
      // Room for three or so.
      const recent = new RecentAnswers({ maxMemory: 800_000 });
      for (const [time, [location, uris]] of all.entries()) {
        add(recent, time, location, uris);
        const expected = uris.includes(NORTH) ? undefined : { location, route: uris.join(' ') };
        expect(against(recent, time - 1)).toEqual(expected);
        expect(recent.bytes).toBeLessThanOrEqual(4000);
      }
    }),
    { seed: 1 },
  );
});

test('an answer disproves an area until 512 later ones have come, and what was found does not change then', () => {
  const recent = new RecentAnswers(ROOMY);
  add(recent, 1, point(10.5, 20.5), [SOUTH]);
  for (let i = 0; i < 511; i++) add(recent, 2, point(10.6, 20.6), [NORTH]);
  const [found, bytes] = [against(recent, 0), recent.bytes];

  add(recent, 2, point(10.6, 20.6), [NORTH]);
  expect(found).toEqual({ location: point(10.5, 20.5), route: SOUTH });
  expect(against(recent, 0)).toBeUndefined();
  expect(recent.bytes).toBe(bytes);
});

test('a polygon of thousands of points is not kept, and pushes nothing out', () => {
  const recent = new RecentAnswers(ROOMY);
  add(recent, 1, point(10.5, 20.5), [SOUTH]);
  add(
    recent,
    2,
    polygon(
      Array(400)
        .fill(rectangle(10.4, 20.4, 10.6, 20.6))
        .flat(),
    ),
    [EAST],
  );
  expect(against(recent, 0)).toEqual({ location: point(10.5, 20.5), route: SOUTH });
});
