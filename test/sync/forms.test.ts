import { describe, expect, test } from 'vitest';
import { has } from '../support/programs.js';
import { guide, inPlot, mapping, plot, TREE } from './guides.js';

const READER = { token: 'reader' };
const at = (profile, content) =>
  `<serviceLocation xmlns="urn:ietf:params:xml:ns:lost-ext" profile="${profile}">${content}</serviceLocation>`;
const DOOR = at(
  'geodetic-2d',
  '<gml:Point srsName="urn:ogc:def:crs:EPSG::4326"><gml:pos>10.2 1.2</gml:pos></gml:Point>',
);
const STREET = at(
  'civic',
  '<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><country>NG</country><RD>Mill &amp; Ford</RD></civicAddress>',
);

describe.skipIf(!has('openssl'))('what the RFCs allow a mapping', () => {
  test.each([
    ['alone', STREET, ['civic']],
    ['beside a point', STREET + DOOR, ['geodetic-2d', 'civic']],
  ])('a civic serviceLocation %s is kept, answered with and passed on', async (_, locations, profiles) => {
    const first = await guide({ peers: [TREE, READER] });
    expect((await first.push(mapping(1).replace('</mapping>', `${locations}</mapping>`))).error).toBeUndefined();
    const { ask, pull } = await first.restart();
    const { answer, text } = await ask(inPlot(1));
    expect(answer.mappings[0].extensions.map(({ attributes }) => attributes.profile)).toEqual(profiles);
    for (const xml of [text, await pull(READER)]) expect(xml).toContain('Mill &amp; Ford');
  });

  test('a boundary in an unknown profile is passed over, before or after a known one', async () => {
    const { push, route } = await guide();
    const unknown = '<serviceBoundary profile="grid"><cell xmlns="urn:example:grid">7</cell></serviceBoundary>';
    await push([mapping(1, { boundary: unknown + plot(1) }), mapping(2, { boundary: plot(2) + unknown })]);
    expect([await route(1), await route(2)]).toEqual(['sip:1@psap.example', 'sip:2@psap.example']);
  });
});
