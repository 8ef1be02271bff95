import { describe, expect, test } from 'vitest';
import { separateAccepted } from '../../src/coverage/lint/accepted.js';
import { lint } from '../../src/coverage/lint/lint.js';
import { Region } from '../../src/location/region/region.js';
import { address, box, NOW, point, polygon, SOS } from './places.js';
import { island, own, tree } from './records.js';

const METRE = 1 / 111_000;
const DAY = 86_400_000;
const area = (name, ring, more?) => own(name, polygon(ring), more);
const warningsOf = (records) => [...lint(records, { now: NOW, areaServices: [SOS] })];
const WEST = area('west', box(0, 0, 1, 1));
const beside = (metres, more?) => area('east', box(0, 1 + metres * METRE, 1, 2), more);
/** Eight squares around a ninth that is missing, `apart` degrees from each other. */
const around = (west, apart = 0, more?) =>
  [0, 1, 2, 3, 5, 6, 7, 8].map((n) => {
    const [lat, lon] = [Math.floor(n / 3), west + (n % 3)];
    const wrapped = (degrees) => ((degrees + 180) % 360) - 180;
    return area(`n${n}`, box(lat, wrapped(lon), lat + 1 - apart, wrapped(lon + 1 - apart)), more);
  });
const ragged = (shift) =>
  Array.from({ length: 2001 }, (_, i) => [1 + shift + 0.0004 * Math.sin(i / 3) + 0.01 * Math.sin(i / 200), i / 10_000]);

describe('a gap', () => {
  test.each([
    ['of 15 m between two areas', [WEST, beside(15)], 1.66],
    ['of 950 m between two areas', [WEST, beside(950)], 105],
    ['of 900 m in the far north', [area('a', box(70, 0, 70.1, 1)), area('b', box(70, 1 + 2620 * METRE, 70.1, 2))], 10],
    [
      'between ragged borders',
      [area('a', [[0, 0], ...ragged(0), [0, 0.2]]), area('b', [[2, 0], ...ragged(300 * METRE), [2, 0.2]])],
      6.6,
    ],
    [
      'that opens as a wedge',
      [
        WEST,
        area('b', [
          [1, 0],
          [2, 0],
          [2, 1],
          [1 + 500 * METRE, 1],
        ]),
      ],
      27.7,
    ],
    [
      'of a missing county, beside a coast in full detail',
      [...around(0), area('isle', island(9, 9, 1, 31_000))],
      12_300,
    ],
    [
      'of 300 m beside a coast in full detail',
      [area('isle', island(0, 0, 1, 31_000)), area('a', box(5, 0, 6, 1)), area('b', box(5, 1 + 300 * METRE, 6, 2))],
      33,
    ],
    ['of a missing county', around(0), 12_300],
    ['whose neighbours are parted by slivers', around(0, 3 * METRE), 12_300],
    ['whose neighbours meet at corners only', around(0).filter(({ id }) => id.at(1) % 2 === 1), 12_300],
    ['over the 180th meridian', around(178.5), 12_300],
    ['in a delivery for next week', around(0, 0, { start: NOW + 7 * DAY }), 12_300],
    [
      'that is a hole in one area',
      [
        {
          ...WEST,
          region: new Region([
            {
              kind: 'Polygon',
              rings: [box(0, 0, 1, 1), box(0.4, 0.4, 0.5, 0.5)].map((ring) => Float64Array.from(ring.flat())),
            },
          ]),
        },
      ],
      123,
    ],
  ])('%s is found, with its size and a point in it', (_, records, km2) => {
    const [gap, ...others] = warningsOf(records);
    expect([gap, others]).toMatchObject([{ kind: 'gap', service: SOS }, []]);
    expect(gap.km2 / km2).toBeCloseTo(1, 1);
    expect(records.filter(({ region }) => region.covers(point(gap.at.lat, gap.at.lon)))).toEqual([]);
  });

  test.each([
    ['a sliver', [WEST, beside(7)]],
    ['a strait of 1,100 m', [WEST, beside(1100)]],
    ['a strip that a wider area covers', [WEST, beside(500), area('state', box(-1, -1, 2, 3))]],
    ['a strip beside another service', [WEST, beside(500, { service: `${SOS}.fire` })]],
    ['a corner between two areas', [WEST, area('b', box(0, 1, 0.5, 2))]],
    [
      'a notch in the coast where two areas meet',
      [
        area('a', [
          [0, 0],
          [0.998, 0],
          [1, 0.001],
          [1, 1],
          [0, 1],
        ]),
        area('b', [
          [1.002, 0],
          [2, 0],
          [2, 1],
          [1, 1],
          [1, 0.001],
        ]),
      ],
    ],
    [
      'the sound between the islands of one area',
      [
        own(
          'a',
          [WEST, beside(500)].map(({ region }) => region.shapes[0]),
        ),
      ],
    ],
    ['a wavy coast', [area('a', island(0, 0, 0.02, 2000))]],
  ])('is not %s', (_, records) => {
    expect(warningsOf(records)).toEqual([]);
  });
});

describe('a record that ends', () => {
  const end = NOW + 29 * DAY;
  const ending = { ...WEST, end };
  const town = own('town', address({ country: 'US', A3: 'Mill' }), { end });
  const shop = own('shop', undefined, { service: 'urn:service:food', at: { lat: 1, lon: 1 }, end });
  test.each([
    ['alone', [ending], 12_310],
    ['a day before its successor starts', [ending, area('next', box(0, 0, 1, 1), { start: end + DAY })], 12_310],
    ['with a successor for half of it', [ending, area('next', box(0, 0, 1, 0.5), { start: end })], 6154],
    [
      'with a successor for a narrower service',
      [ending, area('next', box(0, 0, 1, 1), { service: `${SOS}.fire` })],
      12_310,
    ],
    ['for an address', [town], undefined],
    ['for everywhere', [tree('guide', undefined, { end })], undefined],
    ['at a point', [shop], undefined],
  ])('%s is a warning', (_, records, km2) => {
    expect(warningsOf(records).map((warning) => [warning.kind, warning.place, warning.km2])).toEqual([
      ['ending', records[0].origin, km2],
    ]);
  });

  test.each([
    ['in 31 days', [{ ...WEST, end: NOW + 31 * DAY }]],
    [
      'with two successors that leave a sliver',
      [ending, area('a', box(0, 0, 1, 0.5), { start: end }), area('b', box(0, 0.5, 1, 1 - 3 * METRE), { start: end })],
    ],
    ['under a wider service', [{ ...ending, service: `${SOS}.fire` }, area('all', box(0, 0, 2, 2))]],
    ['before a record for everywhere', [ending, town, tree('guide')]],
    ['for a town in a country that goes on', [town, own('us', address({ country: 'US' }))]],
    ['at a point with a successor', [shop, { ...shop, start: end, end: undefined }]],
  ])('%s is none', (_, records) => {
    expect(warningsOf(records)).toEqual([]);
  });
});

describe('accepted warnings', () => {
  const delivery = (folder, ...records) =>
    warningsOf(
      records.map((record, i) => ({
        ...record,
        origin: `/srv/${folder}/psaps.geojson: feature ${i + 1} ("${record.id}")`,
      })),
    );
  const overlapping = area('north', box(0.9, 0, 2, 0.5));
  const short = own('zip', address({ country: 'US', PC: '7102' }));
  const seen = delivery('week 1', WEST, beside(100), overlapping, short);
  const newKinds = (...records) =>
    separateAccepted(delivery('week 2', ...records), seen).warnings.map(({ kind }) => kind);

  test('stay so in another folder and order', () => {
    expect([seen.map(({ kind }) => kind), newKinds(short, overlapping, beside(100), WEST)]).toEqual([
      ['address', 'overlap', 'gap'],
      [],
    ]);
  });

  test('do not cover what has grown, or a second of their kind', () => {
    const second = own('zip', address({ country: 'US', PC: '7102', A1: 'NJ' }));
    expect(newKinds(WEST, beside(400), area('north', box(0.8, 0, 2, 0.5)), short, second)).toEqual([
      'address',
      'overlap',
      'gap',
    ]);
  });
});
