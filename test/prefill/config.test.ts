import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { folderWith } from '../support/folder.js';
import { geoJson, rectangle } from '../support/places.js';

const load = (prefill, folder, more = {}) =>
  settingsFrom(
    { name: 'resolver.example', coverage: [{ server: 'tree.example' }], cache: { prefill }, ...more },
    folder,
  );
const problemsOf = (loading) => loading.then(() => []).catch(({ problems }) => problems);

test('the problems of both files come with their key, file and row', async () => {
  const folder = folderWith({ 'a.csv': 'lat,lon,radius\n1,2,3\n100,200,3\n1,2,far\n', 'b.json': '{"type":"Point"' });
  expect(await problemsOf(load({ locations: 'a.csv', region: 'b.json' }, folder))).toEqual([
    expect.stringMatching(/^cache\.prefill\.locations: .*a\.csv: row 3: /),
    expect.stringMatching(/^cache\.prefill\.locations: .*a\.csv: row 4: .*radius/),
    expect.stringMatching(/^cache\.prefill\.region: .*b\.json: is not GeoJSON/),
  ]);
});

test.each([
  [{}, {}, /needs locations or a region/],
  [{ locations: 'none.csv' }, {}, /none\.csv: there is no such file/],
  [{ region: 'b.json', rate: 0 }, {}, /rate: expected a number from 0.01/],
  [{ region: 'b.json', services: 'urn:service:pharmacy' }, {}, /not under cache.areaServices/],
  [{ region: 'b.json' }, { recursion: false }, /needs recursion/],
])('%j is refused', async (prefill, more, cause) => {
  const folder = folderWith({ 'b.json': geoJson([{}, rectangle(1, 1, 2, 2)]) });
  expect(await problemsOf(load(prefill, folder, more))).toEqual([expect.stringMatching(cause)]);
});

test('a plan changes with what its file holds, and not with how it was saved', async () => {
  const folder = folderWith({});
  const digestOf = async (text) => {
    writeFileSync(join(folder, 'a.csv'), text);
    return (await load({ locations: 'a.csv' }, folder)).prefill.digest;
  };
  const clean = await digestOf('lat,lon\n1.5,2\n');
  expect(await digestOf('\ufeffLatitude;Longitude\r\n1,5;2\r\n')).toBe(clean);
  expect(await digestOf('lat,lon\n1.5,3\n')).not.toBe(clean);
});
