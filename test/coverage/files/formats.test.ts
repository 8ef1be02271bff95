import fs, { symlinkSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { address, box, SOS } from '../places.js';
import { A, B, BOTH, districts, EAST, WEST } from './delivery.js';
import { load, treeWith } from './loading.js';
import { dbf, geographic, shp, zip } from './shapefiles.js';
import { hide, workbook } from './workbooks.js';

const CLEAN = { destinations: [A, B], errors: [], warnings: [] };
const matching = (...causes) => causes.map((cause) => expect.stringMatching(cause));

const shapefile = (name, ...rows) => ({
  [`${name}.shp`]: shp(...rows.map((_, i) => [[WEST, EAST][i]])),
  [`${name}.dbf`]: dbf({ [Object.keys(rows[0] ?? { uri: '' })[0]]: 'C' }, ...rows),
  [`${name}.prj`]: geographic('D_WGS_1984'),
});

const esri = (changes = {}) =>
  JSON.stringify({
    spatialReference: { wkid: 4326 },
    fields: [{ name: 'uri' }],
    features: [
      { attributes: { uri: A }, geometry: { rings: [box(30.1, -97.9, 30.2, -97.8), WEST.toReversed()] } },
      { attributes: { uri: B }, geometry: { rings: [EAST.toReversed()] } },
    ],
    ...changes,
  });

/** The districts share their border as an arc, in whole degrees from 98°W 30°N. */
const topology = (arcsOfEast = [[2, -1]], more = {}) =>
  JSON.stringify({
    type: 'Topology',
    transform: { scale: [1, 1], translate: [-98, 30] },
    arcs: JSON.parse('[[[1,0],[0,1]], [[1,1],[-1,0],[0,-1],[1,0]], [[1,0],[1,0],[0,1],[-1,0]]]'),
    objects: {
      psaps: {
        type: 'GeometryCollection',
        geometries: [
          { type: 'Polygon', arcs: [[0, 1]], properties: { uri: A } },
          { type: 'Polygon', arcs: arcsOfEast, properties: { uri: B } },
        ],
      },
      ...more,
    },
  });

test.each([
  ['a.json', esri()],
  ['a.topojson', topology()],
  ['a.geojson.gz', gzipSync(BOTH)],
  ['download', gzipSync(topology())],
  ['a.zip', zip({ 'gis/a.geojson': BOTH, '.DS_Store': 'x' })],
  ['b.zip', zip({ 'a.json.gz': gzipSync(esri()) })],
  ['c.zip', zip({ 'inner.zip': zip(shapefile('a', { uri: A }, { uri: B })) })],
])('%s gives both districts', async (name, content) => {
  const found = await load({ [name]: content });
  expect([found, found.at(30.5, -97.001), found.at(30.5, -96.999)]).toMatchObject([CLEAN, [A], [B]]);
});

test('Esri JSON has holes, and may be one page of many', async () => {
  const { at, warnings } = await load({ 'a.json': esri({ exceededTransferLimit: true }) });
  expect([at(30.15, -97.85), warnings]).toEqual([[], matching('fetch the other pages')]);
});

test.each([
  [/ArcGIS server's error 499, "Token Required"/, 'a.json', '{"error":{"code":499,"message":"Token Required"}}'],
  [/ArcGIS description.*\/query/, 'a.json', '{"currentVersion":11.1,"type":"Feature Layer","fields":[]}'],
  [
    /feature 1: its geometry has curves/,
    'a.json',
    esri({ features: [{ attributes: { uri: A }, geometry: { curveRings: [] } }] }),
  ],
  [/feature 1: has no geometry/, 'a.json', esri({ features: [{ attributes: { uri: A, country: 'US' } }] })],
  [/quantizationParameters/, 'a.json', esri({ transform: {} })],
  [/psaps: feature 2: its geometry is damaged/, 'a.json', topology([[7]])],
  [/feature 1: expected a geometry type/, 'a.json', topology().replace('Polygon', 'Area')],
  [/two numbers.*got "1"/, 'a.json', topology().replace('[0,1]', '[0,"1"]')],
  [/OpenDocument workbook/, 'a.zip', zip({ 'content.xml': 'x' })],
  [/feature 1: has two columns named "uri"/, 'a.json', BOTH.replace('"uri"', `"uri":"${B}","uri"`)],
  [/is a web page/, 'a.geojson', '\n<!DOCTYPE html>\n<html>'],
  [/map server's error/, 'a.json', '<?xml version="1.0"?><ows:ExceptionReport version="2">'],
  [/is KML; convert it with "ogr2ogr/, 'a.xml', '<?xml version="1.0"?>\n<kml xmlns="x">'],
  [/git lfs pull/, 'a.gpkg', 'version https://git-lfs.example/spec'],
  [/part of a Shapefile; name its .shp/, 'a.dbf', 'x'],
  [/tar archive; unpack/, 'a.tar.gz', gzipSync(`${'\0'.repeat(257)}ustar\x0000`)],
  [/gzip file that is damaged or cut off/, 'a.json.gz', gzipSync(BOTH).subarray(0, -12)],
  [/packed more than 3 times/, 'a.gz', gzipSync(gzipSync(gzipSync(gzipSync(BOTH))))],
])('a file is named for what it is: %s', async (cause, name, content) => {
  expect((await load({ [name]: content })).errors).toEqual(matching(cause));
});

test('the limits of size hold once a file is unpacked', async () => {
  /** A zip file that states this size for its only file. */
  const stating = (name, megabytes) => {
    const file = zip({ [name]: 'x' });
    file.writeUInt32LE(megabytes * 2 ** 20, file.indexOf('PK\x01\x02') + 24);
    return file;
  };
  for (const [cause, files] of [
    [
      /too many MB once unpacked, and the most is 50 MB/,
      { 'a.csv.gz': Buffer.concat(Array(51).fill(gzipSync(Buffer.alloc(2 ** 20)))) },
    ],
    [/a.csv: has 51 MB once unpacked/, { 'a.zip': stating('a.csv', 51) }],
    [/a.gpkg: has 501 MB once unpacked/, { 'a.zip': stating('a.gpkg', 501) }],
    [/a.xlsx: has 51 MB once unpacked/, { 'a.xlsx': stating('xl/workbook.xml', 51) }],
  ]) {
    expect((await load(files)).errors).toEqual(matching(cause));
  }
});

describe('a workbook', () => {
  const TOWNS = [
    ['Towns in May'],
    ['country', 'PC', 'uri'],
    ['US', { t: 'n', v: 7102, z: '00000' }, A],
    ['US', null, B],
  ];

  test('is read like CSV, without its notes and hidden worksheets', async () => {
    const sheets = { Notes: [['From'], ['the state']], Towns: TOWNS, Old: TOWNS, Sheet3: [] };
    const { records, errors, warnings } = await load({ 'a.xlsx': workbook(sheets, hide('Old')) });
    expect([records.map(({ region }) => region.parts[0]), errors, warnings]).toEqual([
      [address({ country: 'US', PC: '07102' }), address({ country: 'US' })],
      [],
      matching(/Notes: is not read/, /Old: is not read, since it is hidden/),
    ]);
  });

  test('is refused for a formula that failed, which must not match any address', async () => {
    const book = workbook({ Towns: [...TOWNS, ['US', { t: 'e', v: 0x2a }, A]] });
    expect((await load({ 'a.xlsx': book })).errors).toEqual(matching(/Towns: row 5: "#N\/A" is no part/));
  });
});

describe('layers', () => {
  const TWO = { 'a.zip': zip({ 'fire.geojson': districts({ uri: A }), 'law.geojson': districts({ uri: B }) }) };

  test('are picked by name, in any case', async () => {
    expect((await load(TWO, { layer: 'LAW' })).destinations).toEqual([B]);
    expect(await load(TWO, { layer: ['law', 'fire.geojson'], service: SOS })).toMatchObject(CLEAN);
  });

  test('may be the files of a folder', async () => {
    const files = { ...shapefile('fire', { uri: A }), ...shapefile('law', { uri: B }) };
    expect((await load(files, { file: '.', layer: 'law' })).destinations).toEqual([B]);
    expect((await load(files, { file: '.', layer: 'ems' })).errors).toEqual(matching('its layers are "fire", "law"'));
  });

  test('must not share a service by default, unless they are Shapefiles', async () => {
    expect((await load(TWO, { service: SOS })).errors).toEqual(matching('"fire", "law" name no service'));
    const shapefiles = zip({ ...shapefile('fire', { uri: A }), ...shapefile('law', { uri: B }) });
    expect(await load({ 'a.zip': shapefiles })).toMatchObject({ ...CLEAN, warnings: matching('name no service') });
  });

  test('may each have their own service', async () => {
    const own = (uri, kind) => districts({ uri, service: `${SOS}.${kind}` });
    expect(await load({ 'a.zip': zip({ 'a.json': own(A, 'fire'), 'b.json': own(B, 'police') }) })).toMatchObject(CLEAN);
  });

  test('are skipped if they are empty, or lack what the entry makes a destination from', async () => {
    const layers = {
      ...shapefile('a', { Code: 'a' }, { Code: 'b' }),
      ...shapefile('b'),
      ...shapefile('c', { Other: 'x' }),
    };
    expect(await load({ 'a.zip': zip(layers) }, { uri: 'sip:{Code}@psap.example' })).toMatchObject({
      ...CLEAN,
      warnings: matching('c.shp: is not read'),
    });
    expect((await load({ 'a.zip': zip(layers) })).errors).toEqual(matching(/none of its layers \("a", "c"\)/));
  });

  test('are the objects of a topology', async () => {
    const files = { 'a.json': topology(undefined, { state: { type: 'Polygon', arcs: [[1, 2]] } }) };
    expect(await load(files)).toMatchObject({ ...CLEAN, warnings: matching('state: is not read') });
    expect((await load(files, { layer: 'state', uri: A })).at(30.5, -96.5)).toEqual([A]);
  });

  test('of one name must be named in full', async () => {
    const files = { 'a.zip': zip({ 'new/a.json': BOTH, 'old/a.json': 'broken' }) };
    expect((await load(files, { layer: 'a' })).errors).toEqual(matching('"new/a.json", "old/a.json"'));
    expect(await load(files, { layer: 'new/a.json' })).toMatchObject(CLEAN);
    expect((await load(files)).errors).toEqual(matching('old/a.json: is not GeoJSON'));
  });
});

describe('a zip file', () => {
  test('with Shapefiles gives only those, and names the rest', async () => {
    const others = { 'a.shp.iso.xml': 'x', 'b.shx': 'x', 'c.geojson': BOTH, 'd.kml': 'x' };
    const files = { 'a.zip': zip({ ...shapefile('a', { uri: A }, { uri: B }), ...others }) };
    const warnings = matching('b.shp: is missing', 'c.geojson: is not read, since Shapefiles', 'd.kml: is not read');
    expect(await load(files)).toMatchObject({ ...CLEAN, warnings });
    expect(await load(files, { layer: 'c' })).toMatchObject(CLEAN);
  });

  test('may have names in a DOS code page', async () => {
    const ascii = zip({ ...shapefile('QQQ', { uri: A }), ...shapefile('ZZZ', { uri: B }) }).toString('latin1');
    const files = {
      'a.zip': Buffer.from(ascii.replaceAll('QQQ', '\x9e\xa3\x81').replaceAll('ZZZ', '\x9e\xa3\x82'), 'latin1'),
    };
    expect((await load(files)).destinations.sort()).toEqual([A, B]);
    expect((await load(files, { encoding: '866', layer: 'ЮгВ' })).destinations).toEqual([B]);
  });

  test('is refused if two files have one name', async () => {
    const both = zip({ 'QQQ.json': BOTH, 'ZZZ.json': districts({ uri: A }) }).toString('latin1');
    const { errors } = await load({ 'a.zip': Buffer.from(both.replaceAll('ZZZ', 'QQQ'), 'latin1') });
    expect(errors).toEqual(matching('Duplicate entry name "QQQ.json"'));
  });
});

describe('a folder', () => {
  test('gives the newer formats only if it has no others', async () => {
    const files = { 'a.topojson': topology(), 'b.geojson': BOTH };
    const warnings = matching('a.topojson: is not read');
    expect(await load(files, { file: '.' })).toMatchObject({ ...CLEAN, warnings });
    expect(await load({ 'a.topojson': topology() }, { file: '.' })).toMatchObject(CLEAN);
  });

  test('says that a Shapefile has lost its .shp', async () => {
    const { warnings } = await load({ 'a.json': BOTH, 'ok.shx': '', 'ok.dbf': '' }, { file: '.' });
    expect(warnings).toEqual(matching('ok.shp: is missing'));
  });
});

describe('a pattern', () => {
  test.each([
    ['states/*/*.json', 'states/ok', ['states/ok: is a link that leads nowhere']],
    ['states/**/*.json', 'states/tx/b.json', ['states/tx/b.json: is a link that leads nowhere']],
    ['states/*/*.json', 'states/tx/notes', []],
    ['states/**/*.json', 'states/tx/.#a.json', []],
  ])('such as %s, with a dangling link at %s, gives the errors %j', async (file, link, causes) => {
    const folder = treeWith({ 'states/tx/a.json': BOTH });
    symlinkSync(join(folder, 'gone'), join(folder, link));
    expect((await load(folder, { file })).errors).toEqual(matching(...causes));
  });

  test('under a folder that is not there matches nothing', async () => {
    expect((await load({}, { file: 'gone/*.json' })).errors).toEqual(matching('no file matches'));
  });

  test('is refused if it meets a folder that it cannot read', async () => {
    const folder = treeWith({ 'tx/a.json': BOTH, 'ok/a.json': BOTH });
    // Permissions would not keep root out of a folder.
    const real = fs.readdirSync;
    const spy = vi.spyOn(fs, 'readdirSync').mockImplementation((path, options) => {
      if (/ok.?$/.test(path)) throw Object.assign(new Error(), { code: 'EACCES' });
      return real(path, options);
    });
    syncBuiltinESMExports();
    onTestFinished(() => {
      spy.mockRestore();
      syncBuiltinESMExports();
    });
    expect((await load(folder, { file: '*/a.json' })).errors).toEqual(['ok: there is no permission to read it']);
  });
});
