import { describe, expect, test } from 'vitest';
import { readShapefile } from '../../../src/coverage/files/shapefile/shapefile.js';
import { box, point } from '../places.js';
import { gather, read } from './loading.js';
import { dbf, geographic, projected, shp, zip } from './shapefiles.js';

const WGS_84 = geographic('D_WGS_1984', '6378137.0,298.257223563');
const mercator = (Central_Meridian, more = {}) => ({
  False_Easting: 5e5,
  Central_Meridian,
  Scale_Factor: 0.9996,
  ...more,
});
const UTM_33 = projected(geographic('D_ETRS_1989'), 'Transverse_Mercator', mercator(15));
const TEXAS = projected(
  geographic('D_North_American_1983'),
  'Lambert_Conformal_Conic',
  {
    False_Easting: 2296583.333,
    False_Northing: 9842500,
    Central_Meridian: -100.333333333333,
    Standard_Parallel_1: 31.8833333333333,
    Standard_Parallel_2: 30.1166666666667,
    Latitude_Of_Origin: 29.6666666666667,
  },
  '"Foot_US",0.304800609601219',
);
const BRITAIN = projected(
  geographic('D_OSGB_1936', '6377563.396,299.3249646'),
  'Transverse_Mercator',
  mercator(-2, { False_Easting: 4e5, False_Northing: -1e5, Scale_Factor: 0.9996012717, Latitude_Of_Origin: 49 }),
);
const PSAP = { ServiceURI: 'sip:a@psap.example' };
const COLUMNS = { ServiceURI: 'C', DsplayName: 'C', ServiceNum: 'N', Expire: 'D' };
const SQUARE = box(10, 20, 11, 21).toReversed();
const PARTS = { shp: shp([SQUARE]), dbf: dbf(COLUMNS, PSAP), prj: WGS_84 };

function layer(changes) {
  const parts = { ...PARTS, ...changes };
  return gather((source) => readShapefile((ending) => parts[ending] && Buffer.from(parts[ending]), source));
}

describe('coordinates', () => {
  // The degrees are PROJ's.
  test.each([
    ['in metres', UTM_33, [600_000, 5_340_000], 48.205348, 16.345927],
    ['in feet', TEXAS, [3_114_000, 10_070_000], 30.266016, -97.743849],
    ['on an older datum', BRITAIN, [530_000, 180_000], 51.503991, -0.128354],
  ])('are reprojected %s', (_, prj, place, lat, lon) => {
    expect(layer({ shp: shp(place), prj }).records[0].at).toEqual({
      lat: expect.closeTo(lat, 5),
      lon: expect.closeTo(lon, 5),
    });
  });

  test('keep a long edge where the map has it', () => {
    const [{ region }] = layer({ shp: shp([box(5_300_000, 500_000, 5_340_000, 600_000)]), prj: UTM_33 }).records;
    expect([48.21124, 48.21127].map((lat) => region.covers(point(lat, 15.673036)))).toEqual([true, false]);
  });

  test('are taken as degrees without a .prj, which is said', () => {
    expect(layer({ prj: undefined })).toMatchObject({ records: [{}], warnings: [expect.stringMatching('no .prj')] });
  });
});

describe('rings', () => {
  const covered = (rings, ...places) => {
    const [{ region }] = layer({ shp: shp(rings) }).records;
    return places.map(([lat, lon]) => region.covers(point(lat, lon)));
  };

  test.each(['clockwise', 'anticlockwise'])('make holes and islands in them, with outlines %s', (way) => {
    const rings = [box(4, 4, 5, 5), box(2, 2, 8, 8).toReversed(), box(0, 0, 9, 9)];
    const wound = way === 'clockwise' ? rings.map((ring) => ring.toReversed()) : rings;
    expect(covered(wound, [1, 1], [3, 3], [4.5, 4.5])).toEqual([true, false, true]);
  });

  test('give a hole to the outline around it, and not to one whose box is', () => {
    const hook = [1, 11, 1, 12, 12, 12, 12, 1, 11, 1, 11, 11].flatMap((x, i, all) => (i % 2 ? [] : [[x, all[i + 1]]]));
    expect(covered([hook, box(0, 0, 4, 4).toReversed(), box(2, 2, 3, 3)], [2.5, 2.5], [1, 1])).toEqual([false, true]);
  });
});

describe('columns', () => {
  test('hold numbers and dates, and an empty date is none', () => {
    const rows = [
      { ...PSAP, ServiceNum: '911.000', Expire: '20310203' },
      { ...PSAP, ServiceNum: '*****', Expire: '00000000' },
    ];
    expect(layer({ shp: shp([SQUARE], [SQUARE]), dbf: dbf(COLUMNS, ...rows) }).records).toMatchObject([
      { number: '911', end: Date.parse('2031-02-03') },
      { number: undefined, end: undefined },
    ]);
  });

  test.each([
    ['Süd', 'S\xfcd', undefined],
    ['Süd', 'S\xc3\xbcd', '1252'],
    ['Łódź', '\xa3\xf3d\x9f', 'ANSI 1250'],
    ['Łódź', '\xa3\xf3d\xbc', '88592'],
    ['Šmarje', '\x8amarje', '1252'],
    ['Süd', 'S\xc3\xbcd\xc3', 'UTF-8'],
    ['Süd', 'S\xc3\xbcd\0\xff', 'UTF-8'],
  ])('hold %s as %j with the .cpg %s', (name, DsplayName, cpg) => {
    expect(layer({ dbf: dbf(COLUMNS, { ...PSAP, DsplayName }), cpg }).records[0].name).toBe(name);
  });

  test('that do not decode are refused with the row and the key to set', () => {
    expect(layer({ dbf: dbf(COLUMNS, { ...PSAP, DsplayName: 'S\xfcd' }), cpg: 'UTF-8' }).errors).toEqual([
      expect.stringContaining('is not valid UTF-8 in row 1; set "encoding"'),
    ]);
  });

  test('may have a name in another encoding than their values', () => {
    const rows = dbf({ ...COLUMNS, Größe: 'N' }, PSAP);
    rows.write('Gr\xf6\xdfe\0\0', rows.indexOf('Größe'), 'latin1');
    expect(layer({ dbf: rows, cpg: '1252' }).records).toMatchObject([{ uris: [PSAP.ServiceURI] }]);
  });

  test('of a deleted row make no record', () => {
    const rows = dbf(COLUMNS, { ServiceURI: 'sip:old@psap.example', deleted: true }, PSAP);
    expect(layer({ shp: shp([SQUARE], [SQUARE]), dbf: rows }).records).toMatchObject([{ uris: [PSAP.ServiceURI] }]);
  });
});

test.each([
  [/datum is "D_North_American_1927"/, { prj: geographic('D_North_American_1927', '6378206.4,294.9786982') }],
  [/datum is "D_GGRS_1987"/, { prj: geographic('D_GGRS_1987') }],
  [/projection is/, { prj: projected(WGS_84, 'Transverse_Mercator_South_Orientated', mercator(15)) }],
  [/cannot read/, { prj: 'Projection UTM' }],
  [/look like degrees/, { prj: UTM_33 }],
  [/projected/, { prj: undefined, shp: shp([600_000, 5_340_000]) }],
  [/cut off/, { shp: PARTS.shp.subarray(0, 150) }],
  [/\.dbf is cut off/, { dbf: PARTS.dbf.subarray(0, -9) }],
  [/no \.dbf/, { dbf: undefined }],
  [/2 shapes but 1 rows/, { shp: shp([SQUARE], [SQUARE]) }],
  [
    /feature 1: has no geometry/,
    { shp: shp(null), dbf: dbf({ ...COLUMNS, Country: 'C' }, { ...PSAP, Country: 'US' }) },
  ],
])('a layer is refused: %s', (cause, changes) => {
  expect(layer(changes).errors).toEqual([expect.stringMatching(cause)]);
});

test('every layer of a zip file is read, and a layer that lies in a folder', async () => {
  const named = (name) =>
    Object.fromEntries(Object.entries(PARTS).map(([ending, part]) => [`${name}.${ending}`, part]));
  const layers = { ...named('gis/fire'), 'LAW.SHP': PARTS.shp, 'law.dbf': PARTS.dbf, '__MACOSX/._fire.shp': 'x' };
  const { records, errors } = await read(
    { 'all.zip': zip(layers), ...named('ems') },
    { file: 'all.zip' },
    { file: 'ems.*' },
  );
  expect([records.map(({ origin }) => origin.split(/resolver-\w+./)[1]), errors]).toEqual([
    ['all.zip: LAW.SHP: feature 1', 'all.zip: gis/fire.shp: feature 1', 'ems.shp: feature 1'],
    [],
  ]);
});

test('a zip file that is damaged, or holds something else, is refused', async () => {
  const whole = zip({ 'a.shp': PARTS.shp, 'a.dbf': PARTS.dbf });
  const files = {
    'a.zip': whole.subarray(0, -30),
    'b.zip': zip({ 'a.kml': 'x' }),
    'c.csv': zip({ 'xl/workbook.xml': 'x' }),
  };
  expect((await read(files)).errors).toEqual(
    [/^a.zip: cannot be unzipped/, /no Shapefile/, /workbook/].map((cause) => expect.stringMatching(cause)),
  );
});
