import { describe, expect, test } from 'vitest';
import { recordsOfGeoJson } from '../../../src/coverage/records/from-objects.js';
import { address, box, collection, feature, point, SOS } from '../places.js';

const RING = box(10, 20, 11, 21);
const TREE = { server: 'tree.example' };
const PSAP = { uri: 'sip:a@psap.example' };
const read = (properties, defaults?) => recordsOfGeoJson(feature(properties, RING), defaults)[0];
const drawn = (geometry) => ({ ...feature(TREE), geometry });
const inSystem = (name) => ({ ...collection(feature(TREE, RING)), crs: { type: 'name', properties: { name } } });

describe('properties', () => {
  test("may have NENA's names, which go before a layer's own", () => {
    const nena = { ServiceURN: SOS, SERVICEURI: PSAP.uri, DsplayName: 'A\n County', servicenum: 911, NGUID: 'n1' };
    const dates = { DateUpdate: 1_700_000_000_000, Effective: '2030/01/02 03:04:05+01', Expire: '2031-01-01' };
    expect(read({ NAME: 'a', ...nena, ...dates, ID: 7 })).toMatchObject({
      service: SOS,
      uris: [PSAP.uri],
      name: 'A County',
      number: '911',
      id: 'n1',
      updated: 1_700_000_000_000,
      start: Date.parse('2030-01-02T02:04:05Z'),
      end: Date.parse('2031-01-01T00:00:00Z'),
    });
  });

  test('may be cut to ten letters, as a Shapefile does', () => {
    expect(read({ ...PSAP, displayNam: 'A County' }).name).toBe('A County');
  });

  test('may be in any case and padded', () => {
    expect(read({ ' SERVER ': ' a.example ', Cache: 'EXACT' }).tree).toBe('a.example exact');
  });

  test('give the same record in either Unicode form', () => {
    expect(read({ ...PSAP, name: 'Don\u0303a Ana' }).id).toBe(read({ ...PSAP, name: 'Doña Ana' }).id);
  });

  test('lose the invisible marks of pasted text', () => {
    const pasted = {
      'Service\u200bURI': `${PSAP.uri}\u200b`,
      country: 'AT',
      A3: '\u200eInns\u00adbruck',
      Expire: '\u200b',
    };
    expect(recordsOfGeoJson(feature(pasted))).toMatchObject([
      { uris: [PSAP.uri], region: { parts: [address({ country: 'AT', A3: 'Innsbruck' })] } },
    ]);
  });

  test('may hold a list as text', () => {
    expect(read({ server: 'a.example, b.example' }).servers).toEqual(['a.example', 'b.example']);
    expect(read({ uri: 'sip:a@x.example;lr,tel:+1555' }).uris).toEqual(['sip:a@x.example;lr', 'tel:+1555']);
  });

  test.each([null, '', ' ', '<Null>'])("take the entry's default when they are %j", (empty) => {
    const record = read({ service: empty, server: empty, Expire: empty }, { service: SOS, ...TREE });
    expect(record).toMatchObject({ service: SOS, tree: 'tree.example', end: undefined });
  });

  test('with a uri set aside a default server, and the other way round', () => {
    expect([read(PSAP, TREE).kind, read(TREE, PSAP).kind]).toEqual(['uri', 'server']);
  });

  test('that the record does not use are not checked', () => {
    expect(read({ ...TREE, number: 'TX-48', updated: 'yearly', Country: 'USA', area: 4 }).kind).toBe('server');
  });
});

describe('a region', () => {
  test.each([
    ['clockwise', { type: 'Polygon', coordinates: [RING.toReversed()] }],
    ['left open', { type: 'Polygon', coordinates: [RING.slice(1)] }],
    ['with heights', { type: 'Polygon', coordinates: [RING.map((position) => [...position, 0])] }],
    ['with a collapsed island', { type: 'MultiPolygon', coordinates: [[box(0, 0, 0, 1)], [RING]] }],
    [
      'beside a point',
      {
        type: 'GeometryCollection',
        geometries: [
          { type: 'Point', coordinates: [0, 0] },
          { type: 'Polygon', coordinates: [RING] },
        ],
      },
    ],
  ])('may be %s', (_, geometry) => {
    const [{ region }] = recordsOfGeoJson(drawn(geometry));
    expect([point(10.5, 20.01), point(20.5, 10.5), point(0, 0)].map((at) => region.covers(at))).toEqual([
      true,
      false,
      false,
    ]);
  });

  const [MAINLAND, LAKE, ISLAND] = [box(0, 0, 4, 4), box(1, 1, 2, 2).toReversed(), box(6, 6, 7, 7)];
  test.each([
    ['an island before its mainland', [ISLAND, MAINLAND, LAKE], true],
    ['an island as a hole', [MAINLAND, LAKE.toReversed(), ISLAND], true],
    ['a hole before its outline', [LAKE, MAINLAND], false],
    ['a stray hole', [MAINLAND, LAKE, ISLAND.toReversed()], false],
  ])('may be one Polygon with %s', (_, rings, hasIsland) => {
    const [{ region }] = recordsOfGeoJson(feature(TREE, ...rings));
    expect([3, 1.5, 6.5].map((at) => region.covers(point(at, at)))).toEqual([true, false, hasIsland]);
  });

  test('keeps its hole across the 180th meridian', () => {
    const [{ region }] = recordsOfGeoJson(feature(TREE, box(0, 178, 4, -178), box(1, 179, 2, 179.5).toReversed()));
    expect([3, 1.5].map((lat) => region.covers(point(lat, 179.2)))).toEqual([true, false]);
  });

  test.each(['urn:ogc:def:crs:OGC:1.3:CRS84', 'EPSG:4326', 'urn:ogc:def:crs:EPSG::4269'])('may be in %s', (name) => {
    expect(recordsOfGeoJson(inSystem(name))).toHaveLength(1);
  });

  test('is civic for a feature without geometry', () => {
    const [{ region }] = recordsOfGeoJson(feature({ ...TREE, pc: '01067', A3: '*' }), { civic: { country: 'de' } });
    expect(region.parts).toEqual([address({ country: 'DE', PC: '01067' })]);
  });

  test('is never civic for a feature with a geometry', () => {
    expect(read({ ...TREE, Country: 'US' }, { civic: { country: 'US' } }).region.addresses).toEqual([]);
  });
});

describe('a refusal names', () => {
  test('the feature by number, id and name', () => {
    const bad = { ...feature({ name: 'Lakeside' }, RING), id: 17 };
    expect(() => recordsOfGeoJson(collection(feature(TREE, RING), bad))).toThrow(
      'feature 2 (17, "Lakeside"): has neither',
    );
  });

  test.each([
    [/projected/, feature(TREE, box(5_300_000, 600_000, 5_400_000, 700_000))],
    [/swapped/, feature(TREE, box(-98, 30, -97, 31))],
    [/longitude outside/, feature(TREE, box(10, 190, 11, 191))],
    [/crs is "EPSG:4267"/, inSystem('EPSG:4267')],
    [
      /two numbers/,
      feature(TREE, [
        [0, 0],
        [1, null],
        [1, 1],
      ]),
    ],
    [/no geometry/, feature(TREE)],
    [/no geometry/, feature({ ...TREE, country: '', A1: '*' })],
    [/no area/, drawn({ type: 'Point', coordinates: [0, 0] })],
    [/no area/, { ...feature({ ...TREE, Country: 'US' }), geometry: { type: 'Polygon', coordinates: [] } }],
    [/both a server and a uri/, feature({ ...TREE, ...PSAP }, RING)],
    [/uri and ServiceURI .* differ/, feature({ ...PSAP, ServiceURI: 'sip:b@psap.example' }, RING)],
    [/Server: expected a DNS name/, feature({ Server: 'https://tree.example/' }, RING)],
    [/ServiceURN: expected a service URN/, feature({ ...TREE, ServiceURN: 'sos' }, RING)],
    [/uri: expected a URI/, feature({ uri: 'a@psap.example' }, RING)],
    [/uri: expected a URI/, feature({ uri: 'psap.example:5060' }, RING)],
    [/number: expected/, feature({ ...PSAP, number: '9-1-1' }, RING)],
    [/Expire: expected a date/, feature({ ...TREE, Expire: '01/02/2030' }, RING)],
    [/Expire: expected a date/, feature({ ...TREE, Expire: 1_900_000_000 }, RING)],
    [/before 1971/, feature({ ...TREE, Expire: '1899-12-30' }, RING)],
    [/before it is effective/, feature({ ...TREE, Effective: '2031-01-01', Expire: '2030-01-01' }, RING)],
    [/Country: expected a country code/, feature({ ...TREE, Country: 'USA' })],
    [/no features/, collection()],
    [/FeatureCollection or Feature.*"Topology"/, { type: 'Topology' }],
  ])('the cause: %s', (cause, document) => {
    expect(() => recordsOfGeoJson(document)).toThrow(cause);
  });

  test('a feature that has only the default address', () => {
    expect(() => recordsOfGeoJson(feature(TREE), { civic: { country: 'US' } })).toThrow(/no geometry/);
  });

  test('a county that lost its geometry and would take the addresses of its whole country', () => {
    const neighbour = feature({ ...PSAP, Country: 'US' }, RING);
    const lost = feature({ uri: 'sip:b@psap.example', Country: 'US' });
    expect(() => recordsOfGeoJson(collection(neighbour, lost))).toThrow(/feature 2: has no geometry/);
    expect(recordsOfGeoJson(collection(neighbour, feature(neighbour.properties)))).toHaveLength(2);
    const ofFire = feature({ ...lost.properties, service: `${SOS}.fire` });
    expect(() => recordsOfGeoJson(collection(neighbour, ofFire))).toThrow(/feature 2: has no geometry/);
  });

  test('a feature without geometry whose town would be left unread', () => {
    const town = { ...TREE, Country: 'US', State: 'TX', City: 'Austin', County: null };
    expect(() => recordsOfGeoJson(feature(town))).toThrow(/no geometry.*columns: \{ State: A1, City: A3 \}/);
    expect(recordsOfGeoJson(feature({ ...town, a1: 'TX', a3: 'Austin' }))).toHaveLength(1);
  });
});
