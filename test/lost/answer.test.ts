import { describe, expect, test } from 'vitest';
import { mendExpires } from '../../src/lost/dates.js';
import { errorAnswer, LostError } from '../../src/lost/errors.js';
import { AnswerReader, readAnswer } from '../../src/lost/reader.js';
import { write } from '../../src/lost/writer.js';

const ROOT = 'xmlns="urn:ietf:params:xml:ns:lost1" xmlns:g="http://www.opengis.net/gml"';
const URI = '<uri>sip:a@psap.example</uri>';
const read = (xml) => readAnswer(xml, 'asked.example');
const response = (mapping, more = '') =>
  `<findServiceResponse ${ROOT}><mapping>${mapping}</mapping>${more}</findServiceResponse>`;
const side = (name, list) => `<g:${name}><g:LinearRing><g:posList>${list}</g:posList></g:LinearRing></g:${name}>`;
const OUTLINE = side('exterior', '0 0 0 9 9 9 9 0 0 0');
const boundaryOf = (content) =>
  read(response(`<serviceBoundary>${content}</serviceBoundary>${URI}`)).mappings[0].boundary;

test.each([
  ['2030-05-06T07:08:09.123456+02:00', '2030-05-06T07:08:09.123456+02:00'],
  ['2030-05-06T07:08:09+02:0', '2030-05-06T05:08:09Z'],
  ['2030-05-06T07:08:09--5:0', '2030-05-06T12:08:09Z'],
  ['2030-05-06T07:08:09-00:0', '2030-05-06T07:08:09Z'],
  ['2030-05-06T07:08:09+0530', '2030-05-06T01:38:09Z'],
  ['2030-05-06 07:08:09.5', '2030-05-06T07:08:09.500Z'],
  ['NO-EXPIRATION', 'NO-EXPIRATION'],
  ['2030-02-30T00:00:00Z', 'NO-CACHE'],
  ['2030-05-06T32:00:00Z', 'NO-CACHE'],
  ['2030-05-06T07:08:09+15:00', 'NO-CACHE'],
  ['tomorrow', 'NO-CACHE'],
])('expires %s leaves as %s', (written, mended) => {
  expect(mendExpires(written)).toBe(mended);
});

test('a bare mapping gets all that the schema and Kamailio need, and loses what they refuse', () => {
  const xml = response(
    `<asOf>1</asOf><uri>sip:a\r\nVia: b</uri>${URI}<serviceNumber>nine</serviceNumber>`,
    '<warnings>\n</warnings>',
  );
  expect(write(read(xml))).toContain(
    '<mapping expires="NO-CACHE" lastUpdated="1970-01-01T00:00:00Z" source="asked.example" sourceId="">' +
      `<displayName xml:lang="en">asked.example</displayName>${URI}</mapping></findServiceResponse>`,
  );
});

test('a URI is kept only if it is absolute and well formed', () => {
  const good = ['sip:a@[2001:db8::1]:5060;lr', 'https://u:p@psap.example:8443/a?b=%20#c', 'tel:911'];
  const bad = [
    'psap.example',
    'sip:a%zz@psap.example',
    'sip:a[b@psap.example',
    'https://psap.example:port/',
    'sip:a b',
  ];
  expect(read(response([...bad, ...good].map((uri) => `<uri>${uri}</uri>`).join(''))).mappings[0].uris).toEqual(good);
});

test('collections and lower-case names are read as the polygons in them', () => {
  const member = `<g:polygonMember><g:polygon>${OUTLINE}${side('interior', '1 1 1 2 2 2')}</g:polygon></g:polygonMember>`;
  expect(
    boundaryOf(`<g:MultiPolygon>${member}${member}</g:MultiPolygon>`).shapes.map(({ rings }) => rings.length),
  ).toEqual([2, 2]);
});

test.each([
  ['a hole with a bad number', `<g:Polygon>${OUTLINE}${side('interior', '1 1 x 2 2 2')}</g:Polygon>`],
  ['a hole of an unknown kind', `<g:Polygon>${OUTLINE}<g:interior><g:Ring/></g:interior></g:Polygon>`],
  [
    'another reference system',
    `<g:Polygon>${OUTLINE}</g:Polygon><g:Polygon srsName="EPSG:3857">${OUTLINE}</g:Polygon>`,
  ],
])('a boundary with %s is dropped whole, and the route stays', (_, content) => {
  expect(boundaryOf(content)).toBeUndefined();
});

test('an error keeps its source and words wherever they stand, and an invented one is a serverError', () => {
  const answer = read(
    `<errors ${ROOT} source="dotless"> <!-- x --> <NotFound source="deep.example"> not\nhere </NotFound><onFire/></errors>`,
  );
  expect(write(answer)).toContain(
    'source="deep.example"><notFound message="not here" xml:lang="en"/><serverError message="&quot;onFire&quot;" xml:lang="en"/></errors>',
  );
});

test('the names of a validation keep their prefixes bound', () => {
  const xml = response(
    URI,
    '<locationValidation xmlns:c="urn:example:c"><invalid>c:MP lost:A3 RD 4</invalid></locationValidation>',
  );
  expect(write(read(xml))).toContain('<invalid xmlns:c="urn:example:c">c:MP A3 RD</invalid>');
});

test('what XML cannot carry is never written', () => {
  expect(read(write(errorAnswer('a.example', 'loop', 'a\u0000b\ud800c'))).exceptions[0].message.text).toBe(
    'a\ufffdb\ufffdc',
  );
});

test.each([
  ['a page', '<html/>'],
  ['a query', `<listServices ${ROOT}/>`],
  ['a mapping without a URI', response('<uri>nowhere</uri>')],
  ['half a response', response(URI).slice(0, -5)],
  ['errors without an error', `<errors ${ROOT}/>`],
  ['a redirect to a file', `<redirect ${ROOT} target="file:///x"/>`],
  ['a list without a list', `<listServicesResponse ${ROOT}/>`],
])('%s is no answer', (_, xml) => {
  expect(() => read(xml)).toThrow(LostError);
});

test('a string is not decoded again by the encoding that it declares', () => {
  const xml = `<?xml version="1.0" encoding="ISO-8859-1"?>${response(`<displayName>Süd</displayName>${URI}`)}`;
  for (const form of [xml, Buffer.from(xml, 'latin1')]) expect(read(form).mappings[0].displayNames[0].text).toBe('Süd');
});

describe('a ring longer than a chunk', () => {
  const corners = Array.from({ length: 5000 }, (_, i) => `${i / 100},${(i % 2) + 0.25}`).join('\r\n');
  const inChunks = (list, size) => {
    const polygon = `<g:Polygon>${side('exterior', list)}</g:Polygon>`;
    const bytes = Buffer.from(response(`<serviceBoundary>${polygon}</serviceBoundary>${URI}`));
    const reader = new AnswerReader('asked.example');
    for (let at = 0; at < bytes.length; at += size) reader.write(bytes.subarray(at, at + size));
    return reader.end().mappings[0];
  };

  test.each([1, 999, 8193, 20_000])('reads the same in chunks of %i bytes', (size) => {
    const [whole, split] = [1e6, size].map((one) => inChunks(`${corners} &#53;0 9`, one).boundary);
    expect([split.points, split.key]).toEqual([5002, whole.key]);
  });

  test('with a bad number is dropped, and the route stays', () => {
    const { boundary, uris } = inChunks(`${corners} 48,2 ${corners}`, 999);
    expect([boundary, uris]).toEqual([undefined, ['sip:a@psap.example']]);
  });
});
