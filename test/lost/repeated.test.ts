import { expect, test } from 'vitest';
import { readAnswer, readQuery } from '../../src/lost/reader.js';

const ROOT =
  'xmlns="urn:ietf:params:xml:ns:lost1" xmlns:g="http://www.opengis.net/gml" xmlns:b="urn:ietf:params:xml:ns:lost1:slb"';
const POS = '<g:pos>1 2</g:pos>';
const POLYGON =
  '<g:Polygon><g:exterior><g:LinearRing><g:posList>0 0 0 9 9 9 0 0</g:posList></g:LinearRing></g:exterior></g:Polygon>';
const TWO_RADII = `<g:Circle>${POS}<g:radius>10</g:radius><g:radius>90000</g:radius></g:Circle>`;
const list = (shape, more = '') =>
  readQuery(`<listServicesByLocation ${ROOT}><location>${shape}</location>${more}</listServicesByLocation>`);
const read = (type, content) => readAnswer(`<${type} ${ROOT}>${content}</${type}>`, 'asked.example');
const found = (inside, beside = '') =>
  read('findServiceResponse', `<mapping>${inside}<uri>sip:a@psap.example</uri></mapping>${beside}`);

test.each([
  ['<radius>', TWO_RADII],
  ['<pos>', `<g:Point>${POS}${POS}</g:Point>`],
  ['base', `<g:Prism><g:base>${POLYGON}</g:base><g:base>${POLYGON}</g:base><g:height>3</g:height></g:Prism>`],
  ['base', `<g:Prism><g:base>${POLYGON}${POLYGON}</g:base><g:height>3</g:height></g:Prism>`],
])('a shape with more than one %s is refused', (name, shape) => {
  expect(() => list(shape)).toThrow(
    expect.objectContaining({ kind: 'locationInvalid', message: expect.stringContaining(`more than one ${name}`) }),
  );
});

test('so is a query that asks for the boundary of its list twice', () => {
  const requests = '<b:serviceListBoundaryRequest type="value"/><b:serviceListBoundaryRequest type="reference"/>';
  expect(() => list(POLYGON, requests)).toThrow('more than one <serviceListBoundaryRequest>');
});

test('a boundary with two radii is dropped, and its mapping stays', () => {
  const [mapping] = found(`<serviceBoundary>${TWO_RADII}</serviceBoundary>`).mappings;
  expect([mapping.uris, mapping.boundary]).toEqual([['sip:a@psap.example'], undefined]);
});

test('in an answer the first counts, and validations are joined', () => {
  const references = '<serviceBoundaryReference key="first"/><serviceBoundaryReference key="last"/>';
  const validations =
    '<locationValidation><invalid>HNO</invalid></locationValidation><locationValidation><valid>A1</valid></locationValidation>';
  expect(found(references, `${validations}<locationUsed id="first"/><locationUsed id="last"/>`)).toMatchObject({
    mappings: [{ reference: { key: 'first' } }],
    validation: { invalid: [{ name: 'HNO' }], valid: [{ name: 'A1' }] },
    locationUsed: 'first',
  });
  const lists = '<serviceList>urn:service:sos</serviceList><serviceList/>';
  expect(read('listServicesResponse', lists).services).toEqual(['urn:service:sos']);
});
