import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readAndCheck } from '../../src/client/answer-check.js';
import { mendText } from '../../src/lost/mends.js';
import { readAnswer } from '../../src/lost/reader.js';
import { findService, point } from '../support/places.js';

const NAMESPACES = 'xmlns="urn:ietf:params:xml:ns:lost1" xmlns:gml="http://www.opengis.net/gml"';
const NAME = '<displayName xml:lang="en">Hill</displayName>';
const URI = '<uri>sip:hill@psap.example</uri>';
const PATH = '<path><via source="tree.example"/></path>';
const SOUND = `<findServiceResponse ${NAMESPACES}>
  <mapping expires="NO-CACHE" lastUpdated="2026-03-01T00:00:00Z" source="tree.example" sourceId="7">
    ${NAME}<service>urn:service:sos</service>
    <serviceBoundary profile="geodetic-2d"><gml:Polygon srsName="urn:ogc:def:crs:EPSG::4326"><gml:exterior>
      <gml:LinearRing><gml:posList>0.5 0.5 0 2 2 2 0.5 0.5</gml:posList></gml:LinearRing>
    </gml:exterior></gml:Polygon></serviceBoundary>
    ${URI}<serviceNumber>112</serviceNumber>
  </mapping>${PATH}<locationUsed id="mine"/>
</findServiceResponse>`;

const query = { ...findService(point(1, 1.5)), locationId: 'mine' };
const read = (xml, contentType = 'application/lost+xml; charset=utf-8') =>
  readAndCheck({ body: Buffer.from(xml), contentType, server: 'asked.example', query });
const mendsOf = (...args) => read(...args).mends.map((mend) => `${mend.section} ${mendText(mend)}`);

const FAULTS = [
  [' expires="NO-CACHE"', '', '5.2 <mapping> has no valid expires'],
  ['01T00', '01 00', '5.1 <mapping> has no valid lastUpdated: "2026-03-01 00:00:00Z"'],
  ['"tree.example" sourceId', '"tree" sourceId', '5.1 <mapping> has no valid source: "tree"'],
  [' sourceId="7"', '', '5.1 <mapping> has no valid sourceId'],
  [' xml:lang="en"', '', '5.3 <displayName> has no valid xml:lang'],
  [NAME, '', '5.3 <mapping> has no <displayName>, which is allowed, but crashes Kamailio 5.6'],
  ['<service>urn:service:sos</service>', '', '5 <mapping> has no <service>'],
  ['service:sos', 'service:taxi', expect.stringMatching(/^5.4 .* another service .*taxi/)],
  [URI, `${URI}<uri>hill</uri>`, '5.8 <uri> holds text that is not an absolute URI: "hill"'],
  ['112', '1-1-2', '5.7 <serviceNumber> holds text that is not digits, * and #: "1-1-2"'],
  ['</mapping>', `${NAME}</mapping>`, '5 <mapping> has its children in the wrong order: "displayName" comes too late'],
  ['</mapping>', '<note/></mapping>', '5 <mapping> holds an element that does not belong there: "note"'],
  ['</mapping>', 'oops</mapping>', '5 <mapping> holds text between its elements: "oops"'],
  [URI, `<serviceBoundaryReference source="a.example" key="k"/>${URI}`, expect.stringMatching(/^5.6 .* both/)],
  ['geodetic-2d', 'round', '12.1 <serviceBoundary> has no valid profile: "round"'],
  ['geodetic-2d', 'civic', '12.1 <serviceBoundary> has no valid profile: "civic"'],
  ['gml:Polygon', 'gml:polygon', '12.2 an element is not one of the shapes of RFC 5491: "gml:polygon"'],
  ['urn:ogc:def:crs:EPSG::', 'EPSG:', '12.2 srsName is misspelt: "EPSG:4326"'],
  ['2 2 0.5 0.5', '2 2', '12.2 a ring does not end where it starts'],
  ['>0.5 0.5', '>0.5,0.5', '12.2 coordinates are separated by commas, not by spaces'],
  ['0 2 2 2', '0 2 99 2', expect.stringMatching(/^5.5 <serviceBoundary> cannot be read.*latitude/)],
  [PATH, '', '8.4 <findServiceResponse> has no <path>'],
  [PATH, PATH + PATH, '8.4 <findServiceResponse> has more than one <path>'],
  [PATH, '<path/>', '6 <path> has no <via>'],
  ['via source="', 'via source="http://', '6 <via> has no valid source: "http://tree.example"'],
  [PATH, `<locationValidation><valid>x:A1</valid></locationValidation>${PATH}`, expect.stringMatching(/^8.4.2 .*x:A1/)],
  ['"mine"', '"yours"', `7 <locationUsed> is not the id of the query's location: "yours"`],
  ['<findServiceResponse ', '\n<?xml version="1.0"?><findServiceResponse ', expect.stringContaining('declaration')],
];

test('a sound answer needs no mend', () => {
  expect(mendsOf(SOUND)).toEqual([]);
});

test.each(FAULTS)('%s written as %j is reported, and nothing else', (right, wrong, mend) => {
  expect(mendsOf(SOUND.replaceAll(right, wrong))).toEqual([mend]);
});

test.each([
  ['<errors source="a.example"><noSuchPlace message="x" xml:lang="en"/></errors>', /lacks: "noSuchPlace"/],
  ['<errors source="a.example"><loop xml:lang="en">again</loop></errors>', /message as text/],
  ['<errors source="a.example"><loop message="again"/></errors>', /<loop> has no valid xml:lang/],
  ['<errors><loop source="a.example"/></errors>', /<errors> has no valid source/],
  ['<redirect source="a.example" target="https://b.example/"/>', /<redirect> has no valid target/],
  [`<listServicesResponse><serviceList>sos</serviceList>${PATH}</listServicesResponse>`, /not a list of URIs/],
])('%s is reported', (xml, mend) => {
  expect(mendsOf(xml.replace(/^<\w+/, `$& ${NAMESPACES}`))).toEqual([expect.stringMatching(mend)]);
});

test('a wrong media type is reported', () => {
  expect(mendsOf(SOUND, 'text/xml')).toEqual(['14 the media type is not application/lost+xml: "text/xml"']);
});

test('listening changes no answer', () => {
  const outcome = (get) => {
    try {
      return get();
    } catch (error) {
      return error.message;
    }
  };
  const sameAnswer = (faults) => {
    const xml = faults.reduce((text, [right, wrong]) => text.replaceAll(right, wrong), SOUND);
    expect(outcome(() => read(xml).answer)).toEqual(outcome(() => readAnswer(xml, 'asked.example')));
  };
  fc.assert(fc.property(fc.subarray(FAULTS), sameAnswer), { seed: 1, numRuns: 50 });
});
