import { describe, expect, test } from 'vitest';
import { lint } from '../../src/coverage/lint/lint.js';
import { recordsOfEntries, recordsOfGeoJson } from '../../src/coverage/records/from-objects.js';
import { box, collection, feature, NOW, point, SOS } from './places.js';

const METRE = 1 / 111_000;
const COUNTY = box(0, 0, 1, 1);
const area = (name, ring, more = {}) => feature({ service: SOS, uri: `sip:${name}@psap.example`, ...more }, ring);
const warningsOf = (records) => [...lint(records, { now: NOW, areaServices: [SOS] })];
const drawn = (...features) => warningsOf(recordsOfGeoJson(collection(...features)));
const civic = (...addresses) =>
  warningsOf(recordsOfEntries(addresses.map((one, i) => ({ civic: one, server: `s${i}.example` }))));

describe('two areas', () => {
  test.each([
    ['side by side', COUNTY, box(0, 0.9, 1, 2)],
    ['by a strip of 30 m', COUNTY, box(0, 1 - 30 * METRE, 1, 2)],
    ['as a cross', box(0.5, -1, 0.501, 2), box(-1, 0.3, 2, 0.301)],
    ['wholly, but drawn the other way round', COUNTY, COUNTY.toReversed()],
    ['over the 180th meridian', box(0, 179, 1, -179.5), box(0, -179.6, 1, -178)],
  ])('that overlap %s are shown by a point in both', (_, a, b) => {
    const records = recordsOfGeoJson(collection(area('a', a), area('b', b)));
    const [{ at, ...warning }, ...others] = warningsOf(records);
    expect([warning, others]).toMatchObject([
      { kind: 'overlap', place: 'coverage: feature 2', other: 'coverage: feature 1' },
      [],
    ]);
    expect(records.map(({ region }) => region.holds(point(at.lat, at.lon)))).toEqual([true, true]);
  });

  test.each([
    ['share a border', area('b', box(0, 1, 1, 2))],
    ['overlap by a sliver', area('b', box(0, 1 - 5 * METRE, 1, 2))],
    ['are a county and its city', area('b', box(0.2, 0.8, 0.4, 1 + 30 * METRE))],
    ['have one destination', area('a', box(0, 0.5, 1, 2))],
    ['differ in service', area('b', COUNTY, { service: `${SOS}.fire` })],
    ['follow each other in time', area('b', COUNTY, { effective: '2031-01-01' })],
  ])('are sound if they %s', (_, other) => {
    expect(drawn(area('a', COUNTY, { expire: '2031-01-01' }), other)).toEqual([]);
  });

  test('of shops may overlap', () => {
    const shop = (name, ring) => {
      const one = area(name, ring, { service: 'urn:service:food' });
      return {
        ...one,
        geometry: { type: 'GeometryCollection', geometries: [one.geometry, { type: 'Point', coordinates: ring[0] }] },
      };
    };
    expect(drawn(shop('a', COUNTY), shop('b', box(0, 0.5, 1, 2)))).toEqual([]);
  });
});

test('a ring that crosses itself is shown where it does', () => {
  const bowTie = [0, 2, 1, 3].map((corner) => COUNTY[corner]);
  expect(drawn(area('a', bowTie))).toMatchObject([{ kind: 'ring', at: { lat: 0.5, lon: 0.5 } }]);
});

test.each([
  ['duplicate', /repeats feature 1/, [area('a', COUNTY), area('a', COUNTY)]],
  ['duplicate', /same service and region as feature 1/, [area('a', COUNTY), area('b', COUNTY)]],
  ['duplicate', /has the id "7"/, [area('a', COUNTY, { id: 7 }), area('b', box(2, 2, 3, 3), { id: 7 })]],
  ['ring', /-179 to 179 is taken the short way/, [area('a', box(-80, -179, 80, 179))]],
  ['ring', /-30 to 170 is taken the short way/, [area('a', box(40, -30, 70, 170)), area('a', box(-90, -180, 90, 180))]],
  ['expired', /2029-01-01/, [area('a', COUNTY, { expire: '2029-01-01' }), area('b', COUNTY)]],
  ['point', /no call is routed/, [{ ...area('a', COUNTY), geometry: { type: 'Point', coordinates: [1, 1] } }]],
])('a warning of the kind %s says %s', (kind, cause, features) => {
  expect(drawn(...features)).toMatchObject([{ kind, cause: expect.stringMatching(cause) }]);
});

test.each([
  [
    'duplicate',
    [
      { country: 'US', A1: 'NJ' },
      { country: 'us', A1: 'nj' },
    ],
  ],
  [
    'overlap',
    [
      { country: 'US', A3: 'Newark' },
      { country: 'US', PC: '07102' },
      { country: 'US', PC: '07103' },
    ],
  ],
  ['address', [{ country: 'US', PC: '7102' }]],
  ['address', [{ country: 'US', A3: 'Coeur d’Alene' }]],
  ['address', [{ A2: 'Essex' }]],
  ['', [{ country: 'US' }, { country: 'US', A1: 'NJ' }, { country: 'US', A1: 'NY' }, { country: 'AT', PC: '1010' }]],
])('civic records give the warnings "%s": %j', (kinds, addresses) => {
  expect(
    civic(...addresses)
      .map(({ kind }) => kind)
      .join(),
  ).toBe(kinds);
});
