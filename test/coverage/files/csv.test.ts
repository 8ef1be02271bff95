import { describe, expect, test } from 'vitest';
import { knownColumns } from '../../../src/coverage/files/sheets/header.js';
import { recordsOfSheet } from '../../../src/coverage/files/sheets/records.js';
import { sheetOfCsv } from '../../../src/coverage/files/sheets/sheet.js';
import { address } from '../places.js';
import { gather, read } from './loading.js';

const SHEET = 'country,A3,PC,server\nDE,Görlitz,02826,east.example\nDE,,*,de.example\n';
const PARTS = [[address({ country: 'DE', A3: 'Görlitz', PC: '02826' })], [address({ country: 'DE' })]];
const sheet = (text, options?) =>
  gather((source) => recordsOfSheet(sheetOfCsv(text, knownColumns(options)), source), options);
const partsOf = ({ records }) => records.map(({ region }) => region.parts);

describe('a civic sheet', () => {
  test.each([
    ['as it is', SHEET],
    ['with semicolons', SHEET.replaceAll(',', ';')],
    ['with tabs', SHEET.replaceAll(',', '\t')],
    ['with bars and spaces', SHEET.replaceAll(',', ' | ')],
    ["with Excel's line for the separator", `sep=;\n${SHEET.replaceAll(',', ';')}`],
    ['under titles', `Coverage; as of May,,,\nCountry,Germany\n\n${SHEET}`],
    ['with empty rows and comments', `${SHEET},,,\n  \n# the end\n`],
    ['joined to another', `${SHEET}country,A3,PC,server\n`],
    ['with every cell quoted', SHEET.replaceAll(/[^,\n]+/g, '"$&"')],
    ['with a separator after each row', SHEET.replaceAll('\n', ',\n')],
    ['with names in any case', SHEET.replace('country,A3,PC,server', ' COUNTRY ,a 3,pc,Server')],
    ['with a zero kept by a formula', SHEET.replace('02826', '"=""02826"""')],
    ['typed in full width', SHEET.replace('02826', '０２８２６')],
  ])('is read %s', (_, text) => {
    const found = sheet(text);
    expect([partsOf(found), found.errors, found.warnings]).toEqual([PARTS, [], []]);
  });

  test('may have its own names for columns', () => {
    const columns = new Map(Object.entries({ ort: 'A3', server: 'ignore', ecrf: 'server' }));
    const { records } = sheet('country,Ort,Server,ECRF\nDE,Görlitz,old.example,new.example\n', { columns });
    expect(records).toMatchObject([
      { tree: 'new.example', region: { parts: [address({ country: 'DE', A3: 'Görlitz' })] } },
    ]);
  });

  test("may have NENA's, and says which columns it leaves unread", () => {
    const { records, warnings } = sheet('Country,Service URI,ServiceNum,Notes\nUS,sip:a@psap.example,911.0,new\n');
    expect(records).toMatchObject([{ uris: ['sip:a@psap.example'], number: '911' }]);
    expect(warnings).toEqual([expect.stringMatching(/not read: "Notes"/)]);
  });

  test.each([
    [/columns: \{ State: A1, ZIP Code: PC \}/, 'country,State,ZIP Code,server\nUS,NJ,07102,a.example\n'],
    [/row 3: has the address of row 2.*"Ort"/, 'country,Ort,server\nDE,Aue,a.example\nDE,Ulm,b.example\n'],
    [/"WKT", but areas are not read/, 'WKT,Country,server\n"POLYGON((0 0,1 1,1 0))",US,a.example\n'],
    [/"PC" and "pc" both hold/, 'country,PC,pc,server\nDE,1,2,a.example\n'],
    [/row 4: has "c.example" past its last column/, `${SHEET}DE,Halle, Saale,06108,c.example\n`],
    [/quote in row 4/, `${SHEET}DE,"Halle,06108,c.example\n`],
    [/row 2: has a quote that is closed only/, 'country,A3,server\nDE,"Aue,a.example\nDE,Ulm",b.example\n'],
    [/row 2: ends before its last column/, 'server,country,A3\na.example,DE'],
    [/row 1: looks like a record/, `AT,Wien,1010,at.example\n${SHEET}`],
    [/row 4: "#N\/A" is no part of an address/, `${SHEET}DE,#N/A,,c.example\n`],
    [/row 4: has no geometry/, `${SHEET},,,c.example\n`],
    [/row 2.*starts with #/, 'name,country,uri\n#Old,DE,sip:a@psap.example\n'],
    [/no rows/, 'country,server\n'],
    [/neither GeoJSON nor a sheet/, 'service,server\nurn:service:sos,a.example\n'],
  ])('is refused: %s', (cause, text) => {
    expect(sheet(text).errors).toEqual([expect.stringMatching(cause)]);
  });

  test('is decoded by its mark, by a guess that is said, or as its entry says', async () => {
    const files = {
      'a.txt': Buffer.from(`\ufeff${SHEET.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le'),
      'b.CSV': Buffer.from(SHEET, 'latin1'),
      'c.csv': Buffer.from('country;A3;server\nPL;\xa3\xf3d\x9f;pl.example\n', 'latin1'),
    };
    const found = await read(files, { file: 'a.txt' }, { file: 'b.CSV' }, { file: 'c.csv', encoding: 'cp1250' });
    expect(partsOf(found)).toEqual([...PARTS, ...PARTS, [address({ country: 'PL', A3: 'Łódź' })]]);
    expect(found.warnings).toEqual([expect.stringMatching(/^b.CSV: .*Windows-1252; if "Görlitz" is wrong/)]);
  });

  test.each([
    ['UTF-8', undefined, 'AT;K\xc3\xa4rnten;a.example\nAT;P\xf6rtschach;b.example'],
    ['SHIFT_JIS', 'cp932', 'JP;\x93\x8c;a.example\nJP;\x93;b.example'],
  ])('that is not valid %s is refused with its name, the line and the key to set', async (name, encoding, rows) => {
    const files = { 'a.csv': Buffer.from(`country;A3;server\n${rows}\n`, 'latin1') };
    expect((await read(files, { file: 'a.csv', encoding })).errors).toEqual([
      expect.stringContaining(`a.csv: is not valid ${name} at line 3; set "encoding"`),
    ]);
  });
});

describe('a sheet of points', () => {
  const shop = (cells, names = 'lat;lon') => sheet(`${names};uri;country\n${cells};sip:a@shop.example;CL\n`);

  test.each([
    ['-33.5;-70.25', 'Latitude (°);LONGITUDE'],
    ['-33,5;−70,25', 'lat;lng'],
    ['33.5° S;W70.25', 'lat;lon'],
    ['-70.25;-33.5', 'X;Y'],
    ['383000;6292000;-33.5;-70.25', 'X;Y;lat;long'],
  ])('may have %s under %s', (cells, names) => {
    expect(shop(cells, names).records).toMatchObject([{ at: { lat: -33.5, lon: -70.25 }, region: undefined }]);
  });

  test.each([
    [/swapped/, '-97.7;30.2'],
    [/projected/, '6292000;383000'],
    [/no geometry/, ';'],
    [/longitude in decimal degrees, got nothing/, '30.2;'],
    [/latitude in decimal degrees/, '30.2 E;97.7'],
    [/0, 0/, '0;0'],
  ])('is refused: %s', (cause, cells) => {
    expect(shop(cells).errors).toEqual([expect.stringMatching(cause)]);
  });

  test('cannot name servers, which need an area', () => {
    expect(sheet('lat,lon,server\n1,2,a.example\n').errors[0]).toMatch('has a point but no area');
  });
});

describe('a date', () => {
  const ending = (date, dates?) => sheet(`country;server;Expire\nUS;a.example;${date}\n`, { dates });

  test.each([
    ['2031-02-03', '03.02.2031'],
    ['2031-02-03', '20310203'],
    ['2031-02-03', '3-Feb-2031'],
    ['2031-02-03', 'February 3, 2031'],
    ['2031-02-13', '2/13/2031'],
    ['2031-02-03', '3/2/2031', 'day-first'],
    ['2031-02-03T00:30Z', '2/3/2031 12:30:00 AM', 'month-first'],
    ['2031-02-03T20:00Z', '2031-02-03 8:00 PM'],
  ])('is %s when written %s', (meant, written, order?) => {
    expect(ending(written, order).records[0].end).toBe(Date.parse(meant));
  });

  test.each([
    [/day-first/, '2/3/2031'],
    [/count of days/, '47882'],
    [/expected a date/, '2/3/31'],
    [/time of day.*99:00 pm/, '1/31/2031 99:00 pm'],
    [/time of day/, '1/31/2031 20:00 am'],
    [/expected a date/, '1/31/2031 25:00'],
    [/expected a date/, '13/2/2031', 'month-first'],
  ])('is not guessed: %s', (cause, written, order?) => {
    expect(ending(written, order).errors).toEqual([expect.stringMatching(cause)]);
  });
});
