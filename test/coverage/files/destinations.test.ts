import { describe, expect, test } from 'vitest';
import { SOS } from '../places.js';
import { A, B, districts } from './delivery.js';
import { load, read } from './loading.js';
import { workbook } from './workbooks.js';

const CLEAN = { destinations: [A, B], errors: [], warnings: [] };
const matching = (...causes) => causes.map((cause) => expect.stringMatching(cause));
const layer = (entry, ...properties) => load({ 'a.json': districts(...properties) }, entry);

test('a layer without destinations is told the ways to get them', async () => {
  expect((await layer({}, { Code: 'a' })).errors).toEqual(matching(/has neither.*\{Column\}.*"join"/));
});

describe('a template', () => {
  test.each([
    ['sip:{Code}@psap.example', 48453, 'sip:48453@psap.example'],
    ['sip:{code}@psap.example', 'Doña Ana', 'sip:Do%C3%B1a%20Ana@psap.example'],
    ['sip:{Code}@psap.example', 'a@b.example;x,sip:c', 'sip:a%40b.example%3Bx%2Csip%3Ac@psap.example'],
    ['sip:{Code}@psap.example', '$&', 'sip:%24%26@psap.example'],
    ['sip:sos@{ C o d e }.example', 'hays.tx', 'sip:sos@hays.tx.example'],
    ['tel:{Code}', '+1 512-555-0100', 'tel:+1512-555-0100'],
    ['https://psap.example/{Code}?q={Code}', 'a+b/c', 'https://psap.example/a+b%2Fc?q=a%2Bb%2Fc'],
    ['{Code}', `${A} tel:911`, `${A},tel:911`],
  ])('%s with %j gives the URI %s', async (uri, Code, destination) => {
    expect(await layer({ uri }, { Code })).toMatchObject({ ...CLEAN, destinations: [destination] });
  });

  test('gives servers', async () => {
    const { records } = await layer({ server: '{State Code}.example, b.{State Code}.example' }, { state_code: 'tx' });
    expect(records[0].servers).toEqual(['tx.example', 'b.tx.example']);
  });

  test("goes before a layer's plain NAME and ID, but not before its own destination or NENA's names", async () => {
    const entry = { uri: 'sip:{ID}@psap.example', name: '{NAME} & Co', id: 'psap-{Code}' };
    const { records } = await layer(
      entry,
      { ID: 'a', NAME: 'Hays', Code: 7 },
      { uri: B, DsplayName: 'East', NGUID: 'e' },
    );
    expect(records).toMatchObject([
      { uris: [A], name: 'Hays & Co', id: 'psap-7' },
      { uris: [B], name: 'East', id: 'e' },
    ]);
  });

  test('takes a column of a sheet, even one that is ignored', async () => {
    const files = { 'a.csv': 'country,Code,Host\nUS,a,psap\nCA,b,psap\n' };
    expect(await load(files, { uri: 'sip:{Code}@{Host}.example', columns: { Host: 'ignore' } })).toMatchObject(CLEAN);
  });

  test('keeps braces that name no column, with a warning', async () => {
    expect(await layer({ uri: A, name: 'PSAP {main}' }, {}, {})).toMatchObject({
      records: [{ name: 'PSAP {main}' }, {}],
      warnings: matching('no column "main"'),
    });
  });

  test.each([
    [/feature 1: expected a value in its column "Code"/, { uri: 'sip:{Code}@psap.example' }, {}, { Code: 'b' }],
    [/got "#N\/A"/, { uri: 'sip:{Code}@psap.example' }, { Code: '#N/A' }],
    [/Code is "De Witt", but a host's name/, { uri: 'sip:sos@{Code}.example' }, { Code: 'De Witt' }],
    [/a host's name/, { server: '{Code}.example' }, { Code: 'a.example b' }],
    [/server: expected a DNS name/, { server: '{Cod}.example' }, { Code: 'a' }],
    [/uri: expected a URI/, { uri: '{Code}' }, { Code: 'a' }],
    [/could mean its column "Code" or "CODE"/, { uri: 'sip:{Code}@psap.example' }, { Code: 'a', CODE: 'b' }],
  ])('is refused: %s', async (cause, entry, ...properties) => {
    expect((await layer(entry, ...properties)).errors).toEqual(matching(cause));
  });

  test('needs a file', async () => {
    const { errors, warnings } = await read({}, { server: '{Code}.example' }, { uri: 'sip:{Code}@psap.example' });
    expect([errors, warnings]).toEqual([matching('only in an entry with a file'), matching('{Code} stays')]);
  });
});

describe('a join', () => {
  const BORDERS = districts({ GEOID: '001', NAME: 'West' }, { GEOID: '002' });
  const SHEET = `GEOID,ServiceURI\n002,${B}\n001,${A}\n`;
  const joined = (sheet, entry = {}, borders = BORDERS) =>
    load({ 'a.json': borders, 'psaps.csv': sheet }, { join: { file: 'psaps.csv', on: 'GEOID' }, ...entry });

  test.each([
    ['CSV', SHEET],
    ['CSV as a spreadsheet saves it', `\ufeffPSAPs;\r\n\r\nGeo ID;Service URI\r\n'002;${B}\r\n 001 ;${A}\r\n;\r\n`],
    [
      'a workbook',
      workbook({
        Notes: [['x'], ['y']],
        Psaps: [
          ['uri', 'GEOID'],
          [A, '001'],
          [B, { t: 'n', v: 2, z: '000' }],
        ],
      }),
    ],
  ])('adds the columns of %s', async (_, sheet) => {
    expect(await joined(sheet)).toMatchObject(CLEAN);
  });

  test('may lie in the folder that the entry names', async () => {
    expect(await joined(SHEET, { file: '.' })).toMatchObject(CLEAN);
  });

  test('feeds templates and `columns`, and its name goes first', async () => {
    const entry = { uri: 'sip:{User}@psap.example', columns: { Dial: 'number' } };
    expect(await joined('GEOID,User,Dial,Name\n001,a,911,Hays\n002,b,,\n', entry)).toMatchObject({
      ...CLEAN,
      records: [{ name: 'Hays', number: '911' }, { number: undefined }],
    });
  });

  test("replaces a layer's own destination only if `columns` says so", async () => {
    const old = districts({ GEOID: '001', ServiceURI: B }, { GEOID: '002', ServiceURI: B });
    expect((await joined(SHEET, {}, old)).errors).toEqual(matching(/feature 1: its ServiceURI is .* in the sheet/));
    expect(await joined(SHEET.replace('ServiceURI', 'New'), { columns: { New: 'uri' } }, old)).toMatchObject(CLEAN);
  });

  test.each([
    [/GEOID "1" is taken for "001"/, SHEET.replaceAll('00', '')],
    [/no feature has the GEOID of 1 of its 3 rows: "003" in row 4/, `${SHEET}003,${A}\n`],
    [/row 4: has no GEOID/, `${SHEET},${A}\n`],
  ])('warns: %s', async (cause, sheet) => {
    expect(await joined(sheet)).toMatchObject({ ...CLEAN, warnings: matching(cause) });
  });

  test.each([
    [/feature 2: its GEOID is "002", which no row of psaps.csv has/, `GEOID,uri\n001,${A}\n`],
    [/row 4: has the GEOID "001" of row 3/, `${SHEET}001,${B}\n`],
    [/psaps.csv: has no column "GEOID"/, SHEET.replace('GEOID', 'FIPS')],
    [/row 2: has two columns named "uri"/, `GEOID,uri,uri\n001,${A},${B}\n`],
    [/row 4: ends before its last column/, `${SHEET}003`],
    [/feature 1: has no GEOID/, SHEET, districts({ FIPS: '001' })],
  ])('is refused: %s', async (cause, sheet, borders?) => {
    expect((await joined(sheet, { uri: A }, borders)).errors).toEqual(matching(cause));
  });
});

describe('a warning', () => {
  const PSAP = 'urn:emergency:service:sos.psap';

  test.each([
    [/"NUMBER" overrules the entry's number 911, as with "17"/, { number: 911 }, { NUMBER: 17 }, { NUMBER: 18 }],
    [/overrules the entry's service/, { service: SOS }, { service: `${SOS}.fire` }],
    [/sos.psap", which no call.*columns: \{ ServiceURN: ignore \}/, {}, { ServiceURN: PSAP }],
    [/sos.psap", which no call/, { service: SOS }, { ServiceURN: PSAP }],
    [/several sip: URIs.*§5.8/, { uri: [A, B] }, {}, {}],
  ])('is given once: %s', async (cause, entry, ...properties) => {
    expect((await layer({ uri: A, ...entry }, ...properties)).warnings).toEqual(matching(cause));
  });

  test.each([
    [{ service: SOS, columns: { ServiceURN: 'ignore' } }, SOS],
    [{ service: SOS, columns: { ServiceURN: 'service' } }, PSAP],
    [{ service: PSAP, uri: [A, 'sips:a@psap.example'] }, PSAP],
  ])('is not given for %j', async (entry, service) => {
    expect(await layer({ uri: A, ...entry }, { ServiceURN: PSAP })).toMatchObject({
      records: [{ service }],
      warnings: [],
    });
  });

  test('is given for a range as a house number, in a file or not', async () => {
    const rows = ['100-198', '2 to 8', '12a', '12 1/2'].map((number) => `US,${number},${A}\n`);
    const inline = { civic: { country: 'US', HNO: '1–9' }, uri: [A, B] };
    const { warnings } = await read({ 'a.csv': `country,HNO,uri\n${rows.join('')}` }, inline, { file: 'a.csv' });
    expect(warnings).toEqual(matching('"1–9" looks like a range', 'several sip:', 'row 2: .*100-198', 'row 3: '));
  });
});
