import { expect, test } from 'vitest';
import { callIdsOf } from '../../src/lost/call-ids.js';
import { readQuery } from '../../src/lost/reader.js';
import { write } from '../../src/lost/writer.js';

const ROOT =
  'xmlns="urn:ietf:params:xml:ns:lost1" xmlns:g="http://www.opengis.net/gml" xmlns:s="http://www.opengis.net/pidflo/1.0"';
const SERVICE = '<service>urn:service:sos</service>';
const POINT = '<g:Point><g:pos>10.5 20.5</g:pos></g:Point>';
const civic = (content) =>
  `<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">${content}</civicAddress>`;
const find = (content, attributes = '') => `<findService ${ROOT} ${attributes}>${content}</findService>`;
const at = (place, more = '', attributes = '') =>
  find(`<location id="a">${place}</location>${SERVICE}${more}`, attributes);
const pos = (text) => at(POINT.replace('10.5 20.5', text));
const ring = (list, attributes = '') =>
  `<g:Polygon ${attributes}><g:exterior><g:LinearRing><g:posList>${list}</g:posList></g:LinearRing></g:exterior></g:Polygon>`;
const band = (unit) =>
  at(`<g:ArcBand><g:pos>1 2</g:pos><g:innerRadius>10</g:innerRadius><g:outerRadius uom="urn:ogc:def:uom:EPSG::9002">100</g:outerRadius>
    <g:startAngle uom="urn:ogc:def:uom:EPSG::${unit}">${Math.PI}</g:startAngle><g:openingAngle>30</g:openingAngle></g:ArcBand>`);

test('the defaults are those of the schema', () => {
  expect(readQuery(at(POINT))).toMatchObject({
    recursive: false,
    validateLocation: false,
    serviceBoundary: 'reference',
  });
  expect(readQuery(at(POINT).replaceAll('findService', 'listServicesByLocation')).recursive).toBe(true);
});

test.each([
  ['10.5, 20.5', 10.5, 20.5],
  ['10.5,20', 10.5, 20],
  ['10,20.5', 10, 20.5],
  ['10, 20', 10, 20],
  ['10,-20', 10, -20],
  ['\n 10. +.5e1 ', 10, 5],
])('the position %j is read', (text, lat, lon) => {
  expect(readQuery(pos(text)).location).toEqual({ kind: 'Point', at: { lat, lon } });
});

test('an open ring is closed, and a list whose dimension is misstated is read by how it closes', () => {
  const corners = [2, 1, 4, 1, 4, 3, 2, 1];
  for (const polygon of [
    ring('1 2 1 4 3 4'),
    ring('1 2 9 1 4 9 3 4 9 1 2 9'),
    ring('1 2 1 4 3 4 1 2', 'srsDimension="3"'),
  ]) {
    expect([...readQuery(at(polygon)).location.rings[0]]).toEqual(corners);
  }
});

test('radians and feet are converted; an angle in feet stays as it came, and marks the shape', () => {
  expect(readQuery(band(9101)).location).toEqual({
    kind: 'ArcBand',
    at: { lat: 1, lon: 2 },
    inner: 10,
    outer: 30.48,
    start: 180,
    opening: 30,
  });
  expect(readQuery(band(9002)).location).toMatchObject({ start: Math.PI, oddUnit: 'urn:ogc:def:uom:EPSG::9002' });
});

test('only the first location that is understood is kept, and only its first shape or address', () => {
  const query = readQuery(
    find(`<location id="odd" profile="cube">${POINT}</location>
      <location id="used" profile="civic">${POINT}${civic('<A3> Old\n Town </A3>')}</location>
      <location id="late" profile="geodetic-2d"><g:Point><g:pos>broken</g:pos></g:Point></location>${SERVICE}`),
  );
  expect(query).toMatchObject({ locationId: 'used', location: { elements: [{ name: 'A3', value: 'Old Town' }] } });
  expect(write(query)).not.toMatch(/Point|late|odd/);
});

test('a declared single-byte encoding is honoured', () => {
  const bytes = Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${at(civic('<A3>Tromsø</A3>'))}`, 'latin1');
  expect(readQuery(bytes).location.elements[0].value).toBe('Tromsø');
});

test('extensions, unknown LoST elements and foreign attributes travel on with their namespaces', () => {
  const more = '<asOf>2031</asOf><e:wish kind="e:near"><plain/></e:wish><n:emergencyCallIncidentId callId="c7"/>';
  const namespaces = 'xmlns:e="urn:example:e" xmlns:n="urn:emergency:xml:ns:lostExt:Ids" e:mood="calm"';
  const sent = readQuery(write(readQuery(at(civic('<e:pole no="4">B</e:pole>'), more, namespaces))));
  expect(sent.extensions.map(({ namespace, name }) => `${namespace} ${name}`).slice(0, 2)).toEqual([
    'urn:ietf:params:xml:ns:lost1 asOf',
    'urn:example:e wish',
  ]);
  expect(sent.extensions[1].xml).toContain('xmlns:e="urn:example:e"');
  expect(sent.attributes).toEqual([{ namespace: 'urn:example:e', name: 'mood', value: 'calm' }]);
  expect(sent.location.elements[0].value).toContain('no="4"');
  expect(callIdsOf(sent).callId).toBe('c7');
});

test('a via whose source the schema forbids is mended, not refused', () => {
  expect(readQuery(at(POINT, '<path><via source="proxy_1"/></path>')).path).toEqual([{ source: 'proxy-1.invalid' }]);
});

test.each([
  ['badRequest', /empty/, ' '],
  ['badRequest', /not XML/, '{}'],
  ['badRequest', /line 1, column \d+: unclosed/, at(POINT).slice(0, -14)],
  ['badRequest', /unclosed/, pos('91 0').slice(0, -14)],
  ['badRequest', /DOCTYPE/, `<!DOCTYPE a>${at(POINT)}`],
  ['badRequest', /UTF-8/, Buffer.from(at(civic('<A3>Tromsø</A3>')), 'latin1')],
  ['badRequest', /"klingon" is unknown/, `<?xml version="1.0" encoding="klingon"?>${at(POINT)}`],
  ['badRequest', /namespace/, '<findService/>'],
  ['badRequest', /"lose"/, `<lose ${ROOT}/>`],
  ['badRequest', /not declared/, at(POINT, '<u:x/>')],
  ['badRequest', /appears twice/, at(POINT, '', 'xmlns:a="urn:x" xmlns:b="urn:x" a:n="1" b:n="2"')],
  ['badRequest', /32 deep/, at(POINT, '<g:x>'.repeat(32) + '</g:x>'.repeat(32))],
  ['badRequest', /32 vias/, at(POINT, `<path>${'<via source="a.example"/>'.repeat(33)}</path>`)],
  ['badRequest', /500000 elements/, at(POINT, `<path>${'<a/>'.repeat(500_000)}</path>`)],
  ['badRequest', /extensions take/, at(POINT, '<g:x/>'.repeat(100), `xmlns:long="urn:${'x'.repeat(1000)}"`)],
  ['badRequest', /no <location>/, find(SERVICE)],
  ['badRequest', /no <service>/, at(POINT).replace(SERVICE, '')],
  ['badRequest', /more than one <service>/, at(POINT, SERVICE)],
  ['badRequest', /"police"/, at(POINT).replace('urn:service:sos', 'police')],
  ['badRequest', /recursive is "yes"/, at(POINT, '', 'recursive="yes"')],
  ['badRequest', /value or reference/, at(POINT, '', 'serviceBoundary="both"')],
  ['badRequest', /no key/, `<getServiceBoundary ${ROOT}/>`],
  ['locationProfileUnrecognized', /geodetic-2d or civic/, at('<cube xmlns="urn:example:c"/>')],
  ['SRSInvalid', /CRS84/, at(POINT.replace('<g:Point', '$& srsName="urn:ogc:def:crs:OGC:1.3:CRS84"'))],
  ['locationInvalid', /latitude/, pos('97.123 20')],
  ['locationInvalid', /longitude/, pos('10 197.123')],
  ['locationInvalid', /decimal comma/, pos('97,123 20')],
  ['locationInvalid', /not a number/, pos('97.123N 20')],
  ['locationInvalid', /not a number/, pos('0x10 1e999')],
  ['locationInvalid', /has no <radius>/, at('<s:Circle><g:pos>1 2</g:pos></s:Circle>')],
  ['locationInvalid', /"cubits"/, at('<s:Circle><g:pos>1 2</g:pos><s:radius uom="cubits">5</s:radius></s:Circle>')],
  ['locationInvalid', /three corners/, at(ring('1 2 3 4 1 2'))],
  [
    'locationInvalid',
    /one shape/,
    at(`<g:MultiGeometry><g:geometryMembers>${POINT}${POINT}</g:geometryMembers></g:MultiGeometry>`),
  ],
  ['locationInvalid', /too long/, at(civic(`<A3>${'\u0301'.repeat(1001)}</A3>`))],
  ['locationInvalid', /is empty/, at(civic(''))],
])('%s %s names the cause, and never the location', (kind, cause, xml) => {
  expect(() => readQuery(Buffer.from(xml))).toThrow(
    expect.objectContaining({ kind, message: expect.stringMatching(cause) }),
  );
  expect(() => readQuery(Buffer.from(xml))).not.toThrow(/97.123/);
  expect(readQuery(at(POINT)).type).toBe('findService');
});
