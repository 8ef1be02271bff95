import { expect, test } from 'vitest';
import { readPidf } from '../../src/lost/read/pidf.js';
import { address, point } from '../support/places.js';

const at = (lat) => `<gml:Point srsName="urn:ogc:def:crs:EPSG::4326"><gml:pos>${lat} 5</gml:pos></gml:Point>`;
const geopriv = (content) =>
  `<gp:geopriv><gp:location-info>${content}</gp:location-info><gp:usage-rules/></gp:geopriv>`;
const tuple = (content) => `<tuple id="t"><status>${geopriv(content)}</status></tuple>`;
const holder = (name, content) => `<dm:${name} id="${name}">${geopriv(content)}</dm:${name}>`;
const presence = (content) => `<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="pres:a@caller.example"
  xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10" xmlns:dm="urn:ietf:params:xml:ns:pidf:data-model"
  xmlns:gml="http://www.opengis.net/gml">${content}</presence>`;
const GRAZ = '<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><A3>Gräz</A3></civicAddress>';
const read = (xml, encoding) => readPidf(Buffer.from(xml, encoding));

test.each([
  ['a device before a tuple', tuple(at(1)) + holder('device', at(2)) + holder('device', at(3)), point(2, 5)],
  ['a tuple before a person', holder('person', at(1)) + tuple(at(2)), point(2, 5)],
  ['a person, if a device has no location', holder('device', '') + holder('person', at(1)), point(1, 5)],
  ['the first of a compound location', tuple(GRAZ + at(1)), address({ A3: 'Gräz' })],
  ['a shape inside <gml:location>', tuple(`<gml:location>${at(4)}</gml:location>`), point(4, 5)],
])('it takes %s', (_, content, location) => {
  expect(read(presence(content)).location).toEqual(location);
});

test('it keeps the confidence, and reads UTF-16', () => {
  const confidence = '<confidence xmlns="urn:ietf:params:xml:ns:geopriv:conf">90</confidence>';
  const { extensions } = read(`\ufeff${presence(tuple(at(1) + confidence))}`, 'utf16le');
  expect(extensions).toMatchObject([{ name: 'confidence', text: '90' }]);
});

test.each([
  [presence(holder('device', at(95)) + tuple(at(1))), 'latitude is outside'],
  [presence(tuple('')), 'no <location-info> holds'],
  ['<findService/>', 'expected presence'],
  ['INVITE urn:service:sos SIP/2.0', 'is not XML'],
])('it refuses what has no usable location, and says why (%#)', (xml, cause) => {
  expect(() => read(xml)).toThrow(cause);
});
