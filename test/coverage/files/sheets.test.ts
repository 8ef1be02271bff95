import { join } from 'node:path';
import { expect, test } from 'vitest';
import { knownColumns } from '../../../src/coverage/files/sheets/header.js';
import { readSheet } from '../../../src/coverage/files/sheets/read-sheet.js';
import { folderWith } from '../../support/folder.js';
import { hide, workbook } from './workbooks.js';

const sheetIn = (content) => readSheet(join(folderWith({ file: content }), 'file'), knownColumns());
const CALLS = [['Calls in May'], [], ['site', 'lat', 'lon'], ['Peña', 30.5, -97.25], [], ['Mill', 31, -96]];

test.each([
  ['CSV', CALLS.map((cells) => cells.join(';')).join('\r\n')],
  ['a workbook', workbook({ Notes: [['From'], ['the county']], Calls: CALLS, Old: CALLS }, hide('Old'))],
])('%s gives its names, and its rows with their numbers', async (_, content) => {
  expect(await sheetIn(content)).toMatchObject({
    names: ['site', 'lat', 'lon'],
    rows: [
      { number: 4, cells: ['Peña', '30.5', '-97.25'] },
      { number: 6, cells: ['Mill', '31', '-96'] },
    ],
  });
});

test.each([
  ['07102', { t: 'n', v: 7102, z: '00000' }],
  ['07102-0001', { t: 'n', v: 71020001, z: '00000\\-0000' }],
  ['30.123456', { t: 'n', v: 30.123456, z: '0.00' }],
  ['1234', { t: 'n', v: 1234, z: '#,##0' }],
  ['2031-02-03', { t: 'n', v: 47882, z: 'm/d/yy' }],
  ['2031-02-03 08:00:00', { t: 'n', v: 47882 + 1 / 3, z: 'dd.mm.yyyy hh:mm' }],
  ['#N/A', { t: 'e', v: 0x2a }],
  ['Hays', { t: 's', v: 'Hays', f: 'Z9' }],
])('a cell of a workbook reads as %s', async (text, cell) => {
  expect((await sheetIn(workbook({ a: [['PC'], [cell]] }))).rows[0].cells).toEqual([text]);
});

test("a workbook's dates may count from 1904", async () => {
  const book = workbook({ a: [['expire'], [{ t: 'n', v: 46420, z: 'm/d/yy' }]] }, (made) => {
    made.Workbook = { WBProps: { date1904: true } };
  });
  expect((await sheetIn(book)).rows[0].cells).toEqual(['2031-02-03']);
});

test('a cell that is merged down holds for each of its rows', async () => {
  const book = workbook(
    {
      a: [
        ['A1', 'A3'],
        ['NJ', 'Newark'],
        [null, 'Verona'],
      ],
    },
    ({ Sheets }) => {
      Sheets.a['!merges'] = [{ s: { r: 1, c: 0 }, e: { r: 2, c: 0 } }];
    },
  );
  expect((await sheetIn(book)).rows[1].cells).toEqual(['NJ', 'Verona']);
});

test.each([
  [/"May" and "June" both fit/, workbook({ May: CALLS, June: CALLS })],
  [/cell A2 has a formula but no result/, workbook({ a: [['PC'], [{ t: 'n', f: 'Z9' }]] })],
  [/cannot be unzipped/, workbook({ a: CALLS }).subarray(0, -30)],
  [/old Excel workbook/, Buffer.from('d0cf11e0a1b11ae1', 'hex')],
  [/is empty/, ''],
])('a sheet is refused: %s', async (cause, content) => {
  await expect(sheetIn(content)).rejects.toThrow(cause);
});
