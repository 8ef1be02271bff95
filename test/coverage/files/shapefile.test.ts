import { describe, expect, test } from 'vitest';
import { readShapefile } from '../../../src/coverage/files/shapefile/shapefile.js';
import { box, point } from '../places.js';
import { gather, read } from './loading.js';
import { dbf, geographic, projected, shp, shx, zip } from './shapefiles.js';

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

test('a hole lies in its outline across the 180th meridian', () => {
  const rings = [box(1, -179.5, 2, -179), box(0, 178, 4, -178).toReversed(), box(1, 170, 2, 171).toReversed()];
  const { records, warnings } = layer({ shp: shp(rings) });
  const places = [point(3, -179.2), point(1.5, -179.2), point(1.5, 170.5), point(1.5, 0)];
  expect([places.map((at) => records[0].region.covers(at)), warnings]).toEqual([[true, false, true, false], []]);
});

describe('the index', () => {
  const points = shp([1, 1], [2, 2], [3, 3]);
  const placesOf = ({ records }) => records.map(({ at }) => at.lat);
  const rows = (count) => dbf(COLUMNS, ...Array(count).fill(PSAP));

  test('pairs rows with shapes that editing has moved, and passes over what it left behind', () => {
    const edited = Buffer.from(points);
    edited.writeUInt32BE(1, 100 + 2 * 28);
    const found = layer({ shp: edited, shx: shx(edited, 2, 1), dbf: rows(2) });
    expect([placesOf(found), found.errors, found.warnings]).toEqual([[3, 2], [], []]);
    expect(layer({ shp: edited, dbf: rows(2) }).errors).toEqual([expect.stringMatching('without a .shx')]);
  });

  test('is not needed for shapes that are numbered from 0', () => {
    const fromZero = Buffer.from(points);
    for (const i of [0, 1, 2]) fromZero.writeUInt32BE(i, 100 + i * 28);
    expect(placesOf(layer({ shp: fromZero, dbf: rows(3) }))).toEqual([1, 2, 3]);
  });

  test.each([
    ['cut off', shx(points, 0, 1)],
    ['of another layer', shx(shp([SQUARE], [SQUARE], [SQUARE]), 0, 1, 2)],
  ])('is passed over with a warning if it is %s', (_, index) => {
    const found = layer({ shp: points, shx: index, dbf: rows(3) });
    expect([placesOf(found), found.warnings]).toEqual([[1, 2, 3], [expect.stringMatching('.shx does not fit')]]);
  });
});

describe('columns', () => {
  const named = (DsplayName, cpg?) => layer({ dbf: dbf(COLUMNS, { ...PSAP, DsplayName }), cpg });
  const patched = (change) => {
    const file = dbf(COLUMNS, PSAP);
    change(file);
    return layer({ dbf: file });
  };

  test('that end in a letter of another encoding are refused', () => {
    expect(named('Bogot\xe1', 'UTF-8').errors).toEqual([expect.stringMatching('not valid UTF-8 in row 1')]);
  });

  test.each([
    [/last letter of its DsplayName, after "Bogot", is cut off/, 'Bogot\xe1'.padStart(40), 'UTF-8'],
    [/.cpg says "1252".*read in UTF-8 as "Süd"/, 'S\xc3\xbcd', '1252'],
    [/.cpg says "1252", but its bytes look otherwise/, 'S\x81d', '1252'],
  ])('get a warning where the bytes belie the .cpg: %s', (cause, text, cpg) => {
    expect(named(text, cpg)).toMatchObject({ errors: [], warnings: [expect.stringMatching(cause)] });
  });

  test('follow the mark of a DOS code page, and say so', () => {
    const file = dbf(COLUMNS, { ...PSAP, DsplayName: '\xacern\xa0' });
    file[29] = 100;
    expect(layer({ dbf: file }).warnings).toEqual([expect.stringMatching('read as CP852; if "Černá" is wrong')]);
  });

  test.each([
    [/columns take 160 bytes, but its rows 161/, (file) => file.writeUInt8(39, 32 + 16)],
    [/row 1 does not start where/, (file) => file.writeUInt16LE(file.readUInt16LE(8) - 1, 8)],
  ])('whose sizes do not add up are refused: %s', (cause, change) => {
    expect(patched(change).errors).toEqual([expect.stringMatching(cause)]);
  });

  test('may be wider than 255 bytes', () => {
    const narrow = dbf({ Notes: 'C', ServiceURI: 'C' }, PSAP);
    const wide = Buffer.concat([narrow.subarray(0, -40), Buffer.alloc(256, ' '), narrow.subarray(-40)]);
    wide.writeUInt16LE(81 + 256, 10);
    wide.writeUInt16LE(40 + 256, 32 + 16);
    expect(layer({ dbf: wide }).records).toMatchObject([{ uris: [PSAP.ServiceURI] }]);
  });

  test.each([
    ['ServiceURI', [expect.stringMatching('two columns named "ServiceURI"')]],
    ['Notes', []],
  ])('of one name are refused only if they are used: %s', (name, errors) => {
    const file = dbf({ ServiceURI: 'C', Notes: 'C', Other: 'C' }, { ...PSAP, Other: 'sip:b@psap.example' });
    file.write(name.padEnd(11, '\0'), 3 * 32);
    expect(layer({ dbf: file }).errors).toEqual(errors);
  });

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
    ['Süd', `${'S\xc3\xbcd'.padStart(39)}\xc3`, 'UTF-8'],
    ['Černá', '\xacern\xa0', 'OEM 852'],
    ['Süd', 'S\x81d', 'IBM850'],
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
    [/^a.zip: cannot be unzipped/, /holds a.kml, which is KML; convert/, /damaged workbook/].map((cause) =>
      expect.stringMatching(cause),
    ),
  );
});
