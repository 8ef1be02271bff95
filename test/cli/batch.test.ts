import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { csvLine } from '../../src/cli/csv.js';
import { readQuery } from '../../src/lost/reader.js';
import { box, collection, feature, SOS } from '../coverage/places.js';
import { cli, configFile } from '../support/command.js';
import { folderWith } from '../support/folder.js';

const sheetWith = (text) => join(folderWith({ 'sites.csv': text }), 'sites.csv');
const rowsIn = ({ stdout }) => parse(stdout, { columns: true });

test('each row keeps its cells and gets its answer, whatever is wrong with the others', async () => {
  const coverage = [
    { file: 'a.json', service: SOS },
    { service: SOS, civic: { country: 'US' }, server: 'us.example' },
  ];
  const area = feature({ uri: 'sip:a@psap.example tel:911', name: '=1+1' }, box(0, -2, 1, -1));
  const config = configFile(
    { name: 'guide.example', recursion: false, coverage },
    { 'a.json': JSON.stringify(collection(area)) },
  );
  const sheet = sheetWith(
    '\ufeffSites\r\nsite;lat;lon;country;URI\r\n"Mill, ""old""";0,5;-1,5;US;mine\r\n@far;9;9\r\nodd;north;1\r\ntown;;;US\r\n',
  );
  const run = await cli('query', '--config', config, '--batch', sheet);
  expect(rowsIn(run)).toMatchObject([
    {
      site: 'Mill, "old"',
      lon: '-1,5',
      input_URI: 'mine',
      outcome: 'ok',
      uri: 'sip:a@psap.example',
      otherUris: 'tel:911',
      displayName: "'=1+1",
      askedBy: 'point',
    },
    { site: "'@far", outcome: 'notFound', uri: '' },
    { site: 'odd', outcome: 'badRow', message: expect.stringMatching(/^row 5: .*latitude/) },
    { site: 'town', outcome: 'redirect', target: 'us.example', askedBy: 'civic' },
  ]);
  expect([run.code, run.stderr]).toEqual([1, '4 rows: 1 ok, 1 notFound, 1 badRow, 1 redirect\n']);
});

test('a server validates the addresses at the rate, and the rows keep their order when its answers do not', async () => {
  const asked = [];
  const server = createServer(async (request, response) => {
    const { location, validateLocation } = readQuery(Buffer.concat(await request.toArray()));
    const town = location.elements[1].value;
    asked.push({ validateLocation, time: performance.now() });
    if (town === 'Ford') return response.writeHead(502).end();
    const xml = `<findServiceResponse xmlns="urn:ietf:params:xml:ns:lost1"><mapping source="lvf.example" sourceId="1" expires="NO-CACHE" lastUpdated="2030-01-01T00:00:00Z"><uri>sip:${town}@psap.example</uri></mapping><locationValidation><valid>country</valid><invalid>A3</invalid></locationValidation></findServiceResponse>`;
    setTimeout(() => response.end(xml), town === 'Mill' ? 1200 : 0);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const sheet = sheetWith('country,A3,lat,lon\nUS,Mill,1,1\nUS,Ford,1,1\nUS,Hill,1,1\n');
  const started = performance.now();
  const run = await cli(
    'query',
    '-s',
    `http://127.0.0.1:${server.address().port}/`,
    '--batch',
    sheet,
    '--validate',
    '--rate',
    '2',
  );
  expect(rowsIn(run)).toMatchObject([
    { A3: 'Mill', uri: 'sip:Mill@psap.example', valid: 'country', invalid: 'A3' },
    { A3: 'Ford', outcome: 'noAnswer', message: expect.stringContaining('502') },
    { A3: 'Hill', uri: 'sip:Hill@psap.example' },
  ]);
  expect(asked.map(({ validateLocation }) => validateLocation)).toEqual([true, true, true]);
  expect(asked[2].time - started).toBeGreaterThan(1000);
});

test.each([
  ['=cmd|x', "'=cmd|x"],
  [' +1+1', "' +1+1"],
  ['-2+3', "'-2+3"],
  ['＝A1', "'＝A1"],
  ['a;=1', '"a;=1"'],
  ['-97.5', '-97.5'],
])('the cell %j is written as %j', (cell, written) => {
  expect(csvLine([cell])).toBe(`${written}\n`);
});
