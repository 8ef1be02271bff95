import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { loadGdal } from '../../../src/coverage/files/gdal/gdal.js';
import { box, collection, feature, SOS } from '../places.js';
import { geodatabase, geoPackage } from './databases.js';
import { A, B, BOTH, districts, WEST } from './delivery.js';
import { load } from './loading.js';
import { zip } from './shapefiles.js';

const CLEAN = { destinations: [A, B], errors: [], warnings: [] };
const NONE = { text: '{"type":"FeatureCollection","features":[]}', type: 'Polygon' };
const IN_FEET = ['-segmentize', '0.01', '-t_srs', 'EPSG:2277'];
const fromGeoPackage = async (layers, entry?, ...args) => load({ 'a.gpkg': await geoPackage(layers, ...args) }, entry);
const alone = (geometry, crs?) =>
  JSON.stringify({ type: 'Feature', properties: { uri: A }, geometry, crs: crs && { properties: { name: crs } } });

beforeAll(() => Promise.all([loadGdal(), geoPackage({ Psaps: BOTH })]), 60_000);

describe('a GeoPackage', () => {
  test('gives the records that GeoJSON gives', async () => {
    const nena = {
      ServiceURN: SOS,
      DsplayName: 'Peña\t"N\\N"\nHill',
      ServiceNum: 911,
      Expire: '2031-02-03T08:00:00+01:00',
    };
    const rings = [WEST, box(30.123456789012, -97.6, 30.6, -97.4)];
    const text = JSON.stringify(
      collection(feature({ ...nena, 'Service URI': A }, ...rings), feature({ uri: B }, WEST)),
    );
    const essence = ({ records }) => records.map(({ origin, updated, region, ...keys }) => [keys, region.parts]);
    const found = await fromGeoPackage({ Psaps: text });
    expect([found.errors, found.records.length]).toEqual([[], 2]);
    expect(essence(found)).toEqual(essence(await load({ 'a.geojson': text })));
  });

  test('may be in State Plane feet, and packed', async () => {
    const bytes = await geoPackage({ Psaps: BOTH }, ...IN_FEET);
    for (const files of [
      { 'a.gpkg': bytes },
      { 'a.gpkg.gz': gzipSync(bytes) },
      { 'a.zip': zip({ 'b/a.gpkg': bytes }) },
    ]) {
      const found = await load(files);
      expect([found, found.at(30.5, -97.00001), found.at(30.5, -96.99999)]).toMatchObject([CLEAN, [A], [B]]);
    }
  });

  test('keeps a long edge where its map has it', async () => {
    const text = JSON.stringify(feature({ uri: A }, box(5_300_000, 500_000, 5_340_000, 600_000)));
    const { at } = await fromGeoPackage({ Psaps: { text, srs: 'EPSG:25833' } });
    expect([at(48.21124, 15.673036), at(48.21127, 15.673036)]).toEqual([[A], []]);
  });

  test('may have curves', async () => {
    const text = `WKT,uri\n"CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))",${A}\n`;
    const { at } = await fromGeoPackage({ Psaps: { text, ending: 'csv', srs: 'EPSG:4326' } });
    expect([at(0.7069, 1.7069), at(0.7073, 1.7073)]).toEqual([[A], []]);
  });

  test('may have points with heights, and tables of addresses', async () => {
    const layers = {
      Shops: alone({ type: 'Point', coordinates: [16, 48, 200] }),
      Towns: { text: `country,PC,uri\nUS,07102,${B}\n`, ending: 'csv' },
    };
    const { records, warnings } = await fromGeoPackage(layers, { layer: ['Shops', 'Towns'] });
    expect([records[0].at, records[1].region.addresses[0].elements[1].value, warnings]).toEqual([
      { lat: 48, lon: 16 },
      '07102',
      [],
    ]);
  });

  test('is read without its empty layers, and without those that give no destination', async () => {
    const found = await fromGeoPackage({ Fire: NONE, Provisioning: districts({ NGUID: 'x' }), Psaps: BOTH });
    expect(found).toMatchObject({ ...CLEAN, warnings: [expect.stringMatching(/^a.gpkg: Provisioning: is not read/)] });
  });

  test("may use a feature's number in a template", async () => {
    const found = await fromGeoPackage({ Psaps: districts({ a: 1 }, { a: 2 }) }, { uri: 'sip:{fid}@psap.example' });
    expect(found.destinations).toEqual(['sip:1@psap.example', 'sip:2@psap.example']);
  });

  test.each([
    [/no layer "Psap"; its layers are "Psaps", "Fire"/, { Fire: NONE, Psaps: BOTH }, { layer: 'Psap' }],
    [/Fire: has no features/, { Fire: NONE, Psaps: BOTH }, { layer: 'fire' }],
    [/no features in any layer/, { Fire: NONE, Psaps: NONE }],
    [/"Fire", "Psaps" name no service, so they would all be for urn:/, { Fire: BOTH, Psaps: BOTH }, { service: SOS }],
    [/Psaps: its datum is "D_North_American_1927"/, { Psaps: { text: BOTH, srs: 'EPSG:4267' } }],
    [/feature 1: has no geometry/, { Psaps: JSON.stringify(collection(feature({ uri: A, country: 'US' }))) }],
  ])('is refused: %s', async (cause, layers, entry?) => {
    expect((await fromGeoPackage(layers, entry)).errors).toEqual([expect.stringMatching(cause)]);
  });

  test('is refused if it is cut off, is none, or has edits beside it', async () => {
    const bytes = await geoPackage({ Psaps: BOTH });
    for (const [cause, files] of [
      [/is damaged, cut off.*GDAL/, { 'a.gpkg': bytes.subarray(0, bytes.length / 2) }],
      [/is no GeoPackage/, { 'a.gpkg': BOTH }],
      [/edits that are still in a.gpkg-wal/, { 'a.gpkg': bytes, 'a.gpkg-wal': 'x' }],
    ]) {
      expect((await load(files)).errors).toEqual([expect.stringMatching(cause)]);
    }
  });
});

describe('a file geodatabase', () => {
  const LAYERS = { Psaps: BOTH, Hydrants: alone({ type: 'Point', coordinates: [-97, 30] }).replace('uri', 'note') };

  test('is read as a folder, by a pattern, in a folder and zipped', async () => {
    const files = await geodatabase('gis/county.gdb/', LAYERS, ...IN_FEET);
    const bare = Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name.split('/')[2], bytes]));
    const all = { ...files, 'a.zip': zip(files), 'bare.zip': zip(bare) };
    for (const file of ['gis/county.gdb', '**/*.gdb', 'gis', 'a.zip', 'bare.zip']) {
      const found = await load(all, { file, layer: 'Psaps' });
      expect([found, found.at(30.5, -97.00001)], file).toMatchObject([CLEAN, [A]]);
    }
  });

  test('is refused if a table that is to be read is missing', async () => {
    const files = Object.entries(await geodatabase('a.gdb/', LAYERS)).filter(([name]) => !name.includes('a0000000a'));
    const [whole, chosen] = [{ file: 'a.gdb' }, { file: 'a.gdb', layer: 'Psaps' }];
    expect((await load(Object.fromEntries(files), whole)).errors).toEqual([
      expect.stringMatching('Hydrants: .*missing'),
    ]);
    expect(await load(Object.fromEntries(files), chosen)).toMatchObject(CLEAN);
  });
});

describe('JSON with the number of a coordinate system', () => {
  const esri = (wkid, x, y) =>
    JSON.stringify({ spatialReference: { wkid }, features: [{ attributes: { uri: A }, geometry: { x, y } }] });
  const geoJson = (crs, ...coordinates) => alone({ type: 'Point', coordinates }, crs);

  // The degrees are PROJ's.
  test.each([
    ['NAD83(2011)', geoJson('urn:ogc:def:crs:EPSG::6318', -97.5, 30.5), 30.5, -97.5],
    ['GDA2020', geoJson('http://www.opengis.net/def/crs/EPSG/0/7844', 151, -33), -33, 151],
    ['feet', geoJson('EPSG:2277', 3_114_000, 10_070_000), 30.266016, -97.743849],
    ['an older datum', geoJson('EPSG:27700', 530_000, 180_000), 51.503991, -0.128354],
    ["Esri's feet", esri(102739, 3_114_000, 10_070_000), 30.266016, -97.743849],
    ['Web Mercator', esri(102100, -10_880_795.5, 3_537_789.5), 30.266016, -97.743849],
  ])('is converted from %s', async (_, text, lat, lon) => {
    expect(await load({ 'a.json': text })).toMatchObject({
      errors: [],
      records: [{ at: { lat: expect.closeTo(lat, 3), lon: expect.closeTo(lon, 3) } }],
    });
  });

  test.each([
    [/datum is "D_North_American_1927"/, geoJson('EPSG:4267', -97, 30)],
    [/datum is "D_North_American_1927"/, esri(4267, -97, 30)],
    [/system 99999 is unknown/, geoJson('EPSG:99999', -97, 30)],
    [/look like degrees/, geoJson('EPSG:2277', -97, 30)],
  ])('is refused: %s', async (cause, text) => {
    expect((await load({ 'a.json': text })).errors).toEqual([expect.stringMatching(cause)]);
  });
});
