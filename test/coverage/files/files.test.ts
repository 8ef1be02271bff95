import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { settingsFrom } from '../../../src/config/load.js';
import { readGeoJson } from '../../../src/coverage/files/geojson/features.js';
import { scanJson } from '../../../src/coverage/files/json/scanner.js';
import { recordsOfGeoJson } from '../../../src/coverage/records/from-objects.js';
import { problemsOf } from '../../config/folder.js';
import { folderWith } from '../../support/folder.js';
import { box, collection, feature, NOW, point, SOS } from '../places.js';
import { gather, read } from './loading.js';

const RING = box(10, 20, 11, 21);
const area = (name) => JSON.stringify(feature({ server: `${name}.example` }, RING));
const load = (folder, coverage, options?) => settingsFrom({ name: 'guide.example', coverage }, folder, options);
const treesOf = ({ coverage }) => coverage.records.map(({ tree }) => tree.split('.')[0]).join(' ');

describe('GeoJSON text', () => {
  const odd = JSON.stringify(feature({ note: '"}, {\\', list: [{}], server: 'b.example' }, RING));
  const json = (text) =>
    gather((source) => {
      const { document, ...access } = scanJson(text);
      return readGeoJson(document, source, access);
    });

  test.each([
    [
      'a collection',
      `{"links": [{}], "features": [${area('a')},\n${odd}], "crs" : {"properties": {"name": "EPSG:4326"}}, "type": "FeatureCollection"}`,
    ],
    ['a list', `[${area('a')}, ${odd}]`],
    ['lines', `${area('a')}\n${odd}\n`],
    ['a sequence', `\x1e${area('a')}\n\x1e${odd}\n`],
  ])('may be %s', (_, text) => {
    expect(json(text)).toMatchObject({ records: [{ tree: 'a.example' }, { tree: 'b.example' }], errors: [] });
  });

  test.each([
    ['"properties": {"exceededTransferLimit": true}', 1],
    ['"numberMatched": 2', 1],
    ['"numberMatched": 1', 0],
    ['"totalFeatures": "unknown"', 0],
  ])('with %s gets %d warnings that it is one page of many', (keys, count) => {
    expect(json(`{"type": "FeatureCollection", ${keys}, "features": [${area('a')}]}`).warnings).toHaveLength(count);
  });

  test('gets a warning for a county without geometry among counties that have theirs', () => {
    const county = (A2, ...rings) => feature({ country: 'US', A2, server: `${A2}.example` }, ...rings);
    expect(json(JSON.stringify(collection(county('Hays', RING), county('Travis')))).warnings).toEqual([
      expect.stringMatching('feature 2: has no geometry'),
    ]);
  });

  test.each([
    [/line 2, column 8/, `{"type": "FeatureCollection", "features": [${area('a')},\n{"a":1,}]}`],
    [/is not GeoJSON/, `{"type": "FeatureCollection", "features": [${area('a')}`],
    [/is not GeoJSON/, `${area('a')}\n${area('b').slice(0, -9)}`],
    [/is not GeoJSON/, `${area('a')}\n${area('b')}\n${area('c').slice(0, -9)}`],
  ])('that is broken or cut off is refused: %s', (cause, text) => {
    expect(json(text).errors).toEqual([expect.stringMatching(cause)]);
  });
});

describe('a point', () => {
  const POINT = { type: 'Point', coordinates: [20.5, 10.5, 300] };
  const shop = (geometry) => ({ ...feature({ uri: 'sip:a@shop.example', Country: 'US' }), geometry });
  const together = (...geometries) => shop({ type: 'GeometryCollection', geometries });

  test('says where a service is, with or without its area', () => {
    const records = recordsOfGeoJson(collection(shop(POINT), together(POINT, feature({}, RING).geometry)));
    expect(records.map(({ at, region }) => [at, region?.shapes.length])).toEqual([
      [{ lat: 10.5, lon: 20.5 }, undefined],
      [{ lat: 10.5, lon: 20.5 }, 1],
    ]);
  });

  test('gives each branch of a chain its own id', () => {
    const [a, b] = recordsOfGeoJson(collection(shop(POINT), shop({ ...POINT, coordinates: [1, 2] })));
    expect(a.id).not.toBe(b.id);
  });

  test('is one', () => {
    expect(() => recordsOfGeoJson(together(POINT, POINT))).toThrow('has 2 points');
  });

  test('is no fallback', async () => {
    const config = { name: 'a.example', coverage: [{ server: 'b.example' }], fallback: [{ file: 'a.json' }] };
    const folder = folderWith({ 'a.json': JSON.stringify(shop(POINT)) });
    expect((await problemsOf(settingsFrom(config, folder)))[0]).toMatch('would never answer');
  });
});

describe('an entry', () => {
  test('may name a folder or a pattern, and records keep the order written', async () => {
    const folder = folderWith({
      'b.geojson': area('b'),
      'a.JSON': area('a'),
      '.a.json': '',
      '~$a.csv': '',
      'x[1].txt': area('x'),
    });
    mkdirSync(join(folder, 'old'));
    writeFileSync(join(folder, 'old/c.geojson'), area('c'));
    const entries = [{ file: '.' }, { server: 'inline.example' }, { file: '**/*.geojson' }, { file: 'x[1].txt' }];
    expect(treesOf(await load(folder, entries))).toBe('a b inline b c x');
  });

  test('says what it leaves unread in a folder', async () => {
    const { warnings } = await read({ 'a.json': area('a'), 'b.kml': '' }, { file: '.' });
    expect(warnings[0]).toMatch(/^b.kml: is not read/);
  });

  test('may rename the properties of features', async () => {
    const files = { 'a.json': JSON.stringify(feature({ ECRF_HOST: 'a.example', SERVICE: 'Police' }, RING)) };
    const { records } = await read(files, {
      file: 'a.json',
      service: SOS,
      columns: { ecrf_host: 'server', Service: 'ignore' },
    });
    expect(records).toMatchObject([{ tree: 'a.example', service: SOS }]);
  });

  test('is refused if none of its files has a column that it names', async () => {
    const files = { 'a.json': area('a'), 'b.csv': 'Land,Gemeinde,server\nAT,Wien,b.example\n' };
    const columns = { Land: 'country', Gemiende: 'A3', Notes: 'ignore' };
    const { errors } = await read(files, { file: '.', columns }, { file: 'a.json', columns: { Kind: 'service' } });
    expect(errors).toEqual([expect.stringMatching(/A3 from "gemiende"/), expect.stringMatching(/service from "kind"/)]);
  });

  test('says once which properties look like keys that its records lack', async () => {
    const one = feature({ server: 'a.example', Kind: `${SOS}.fire`, Expires: '2031-01-01', Area: 4 }, RING);
    const files = { 'a.json': JSON.stringify(collection(one, one)) };
    expect((await read(files)).warnings).toEqual([
      expect.stringMatching('Kind: service'),
      expect.stringMatching('Expires: expire'),
    ]);
    expect((await read(files, { file: 'a.json', service: SOS, columns: { Expires: 'ignore' } })).warnings).toEqual([]);
  });

  test.each([
    [/no file matches/, { file: '*.shp' }],
    [/folder without/, { file: '.' }],
    [/workbook in another format/, { file: 'a.ods' }],
    [/columns.City: expected a key/, { file: 'a.ods', columns: { City: 'town' } }],
    [/encoding: expected/, { file: 'a.ods', encoding: 'klingon' }],
    [/has no file/, { server: 'a.example', dates: 'day-first' }],
  ])('is refused: %s', async (cause, entry) => {
    expect((await read({ 'a.ods': '' }, entry)).errors).toEqual([expect.stringMatching(cause)]);
  });

  test.each([
    ['a.geojson', 501],
    ['a.csv', 51],
  ])('is told how to split %s of %d MB', async (file, megabytes) => {
    const folder = folderWith({ [file]: '' });
    truncateSync(join(folder, file), megabytes * 2 ** 20);
    expect(await problemsOf(load(folder, [{ file }]))).toEqual([
      expect.stringMatching(`has ${megabytes} MB.*split it`),
    ]);
  });
});

describe('loading', () => {
  const many = JSON.stringify(collection(...Array(1200).fill(feature({ server: 'a.example' }, RING))));

  test('takes one thread for all files, and none without', async () => {
    const started = vi.fn();
    process.on('worker', started);
    onTestFinished(() => void process.off('worker', started));
    const folder = folderWith({ 'a.json': area('a'), 'b.json': area('b') });
    await load(folder, [{ server: 'a.example' }]);
    const { coverage } = await load(folder, [{ file: 'a.json' }, { file: 'b.json' }]);
    expect(started).toHaveBeenCalledTimes(1);
    expect(coverage.match(SOS, point(10.5, 20.5), NOW)).toHaveLength(2);
  });

  test('says how far it is within a file', async () => {
    const parts = [];
    await load(folderWith({ 'a.json': many }), [{ file: 'a.json' }], { onProgress: ({ part }) => parts.push(part) });
    expect(parts).toEqual([0, expect.closeTo(0.42), expect.closeTo(0.83), 1]);
  });

  test('can be called off', async () => {
    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: () => stop.abort(new Error('stopping')) };
    await expect(load(folderWith({ 'a.json': many }), [{ file: 'a.json' }], options)).rejects.toThrow('stopping');
  });
});
