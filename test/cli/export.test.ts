import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { box, collection, feature, SOS } from '../coverage/places.js';
import { cli, configFile } from '../support/command.js';

test('an export loads as the same records, in the same order', async () => {
  const door = { type: 'Point', coordinates: [0.1, 0.2] };
  const shop = feature({ service: 'urn:service:food', uri: 'tel:+15550100' }, box(0, 0, 1, 1));
  const features = [
    feature(
      { uri: ['sip:a@psap.example', 'tel:911'], name: 'Peña "Ost"', number: '011', ttl: '1500ms' },
      box(0, 179, 1, -179),
      box(0.1, 179.1, 0.2, 179.2),
    ),
    feature(
      { server: 'a.example b.example', cache: 'exact', effective: '2031-01-01', expire: '2032-01-01' },
      box(0, 0, 1 / 3, 1),
    ),
    { ...shop, geometry: door },
    { ...shop, geometry: { type: 'GeometryCollection', geometries: [shop.geometry, door] } },
  ];
  const coverage = [
    { file: 'a.json', service: SOS },
    { server: 'rest.example' },
    { service: SOS, uri: 'sip:rest@psap.example' },
    { civic: { country: 'US', PC: '07102', '{urn:example:ext}floor': '2' }, uri: 'sip:town@psap.example', ttl: 0 },
  ];
  const file = configFile({ name: 'guide.example', coverage }, { 'a.json': JSON.stringify(collection(...features)) });
  const { code, stdout } = await cli('export', '--config', file);
  const again = configFile({ name: 'guide.example', coverage: { file: 'all.geojson' } }, { 'all.geojson': stdout });
  const [before, after] = await Promise.all([file, again].map((one) => loadSettings(one)));
  const contentOf = ({ coverage }) =>
    coverage.records.map((record) => ({ ...record, region: record.region?.key, origin: '' }));
  expect([code, after.warnings]).toEqual([0, []]);
  expect(contentOf(after)).toEqual(contentOf(before));
});
