import fc from 'fast-check';
import { Region } from '../../src/location/region/region.js';
import { EXCEPTION_KINDS } from '../../src/lost/messages.js';
import { escapeXml } from '../../src/lost/xml/text.js';

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const some = (arbitrary, maxLength = 3) => fc.array(arbitrary, { minLength: 1, maxLength });
const number = (min, max) => fc.double({ min, max, noNaN: true }).map((n) => (Math.abs(n) < 1e-15 ? 0 : n));

const word = some(fc.constantFrom(...'aZ9<>&"\'ß日😀', ']]>', '&amp;', '$&'), 6).map((parts) => parts.join(''));
const token = some(word).map((words) => words.join(' '));
const anyText = some(fc.oneof(word, fc.constantFrom(' ', '\t', '\n', '\r'))).map((parts) => parts.join(''));
const name = fc.constantFrom('a.example', 'B-2.tree.example', '9.example');
const lang = fc.constantFrom('en', 'de-AT');
const text = fc.record({ text: token, lang });
const service = fc.constantFrom('urn:service:sos', 'URN:service:SOS.fire', 'urn:nena:service:sos.EMS_air');
const uri = fc.constantFrom('sip:a@psap.example;a=1&b=2', 'tel:+15550100', 'xmpp:%C3%A4@psap.example');
const date = fc.constantFrom('2030-01-02T03:04:05Z', '2030-01-02T03:04:05.678901+05:30');

const extensions = optional(
  some(
    fc.tuple(token, token).map(([value, content]) => ({
      namespace: 'urn:example:v',
      name: 'note',
      attributes: { by: value },
      text: content,
      xml: `<v:note xmlns:v="urn:example:v" xmlns="urn:example:d" by="${escapeXml(value)}">${escapeXml(content)}<v:more></v:more></v:note>`,
    })),
    2,
  ),
);

const at = fc.record({ lat: number(-90, 90), lon: number(-180, 180), alt: optional(number(-500, 9000)) });
const [length, angle] = [number(0, 1e6), number(0, 360)];
const oddUnit = optional(fc.constant('urn:ogc:def:uom:EPSG::9002'));
const ring = fc
  .array(fc.tuple(number(-180, 180), number(-90, 90)), { minLength: 3, maxLength: 7 })
  .map((corners) => new Float64Array([...corners, corners[0]].flat()));
const kind = (...kinds) => fc.constantFrom(...kinds);
const ellipse = { at, major: length, minor: length, orientation: angle, oddUnit };

const shape = fc.oneof(
  fc.record({ kind: kind('Point'), at }),
  fc.record({ kind: kind('Circle', 'Sphere'), at, radius: length }),
  fc.record({ kind: kind('Ellipse'), ...ellipse }),
  fc.record({ kind: kind('Ellipsoid'), ...ellipse, vertical: length }),
  fc.record({ kind: kind('ArcBand'), at, inner: length, outer: length, start: angle, opening: angle, oddUnit }),
  fc.record({ kind: kind('Polygon'), rings: some(ring) }),
  fc.tuple(ring, number(0, 100), length).map(([base, alt, height]) => ({
    kind: 'Prism',
    rings: [base],
    altitudes: [new Float64Array(base.length / 2).fill(alt)],
    height,
  })),
);

const element = fc.record({
  name: kind('country', 'A3', 'HNO', '{urn:example:civic}MP'),
  value: token,
  lang: optional(lang),
});
const address = fc.record({ kind: kind('civic'), elements: some(element, 5), lang: optional(lang) });
const boundary = fc.oneof(some(shape), some(address)).map((parts) => new Region(parts));
const via = fc.record({ source: name, extensions });

const located = {
  location: fc.oneof(shape, address),
  locationId: anyText,
  locationExtensions: extensions,
  recursive: fc.boolean(),
  path: fc.array(via, { maxLength: 3 }),
  extensions,
  attributes: optional(fc.tuple(fc.record({ namespace: fc.constant(''), name: fc.constant('asOf'), value: anyText }))),
};

export const query = fc.oneof(
  fc.record({
    type: kind('findService'),
    ...located,
    service,
    validateLocation: fc.boolean(),
    serviceBoundary: kind('value', 'reference'),
  }),
  fc.record({
    type: kind('listServicesByLocation'),
    ...located,
    service: optional(service),
    listBoundary: optional(kind('value', 'reference')),
  }),
  fc.record({ type: kind('listServices'), service: optional(service), path: located.path, extensions }),
  fc.record({ type: kind('getServiceBoundary', 'getServiceListBoundary'), key: token, extensions }),
);

const exceptions = {
  source: name,
  exceptions: fc.uniqueArray(fc.record({ kind: kind(...EXCEPTION_KINDS), message: optional(text), extensions }), {
    selector: (one) => one.kind,
    minLength: 1,
    maxLength: 3,
  }),
  extensions,
};

const mapping = fc
  .tuple(
    fc.record({
      source: name,
      sourceId: token,
      lastUpdated: date,
      expires: fc.oneof(date, kind('NO-CACHE', 'NO-EXPIRATION')),
      displayNames: some(text),
      service,
      uris: some(uri),
      serviceNumber: optional(kind('911', '*112#')),
      message: optional(text),
      extensions,
    }),
    fc.oneof(
      fc.constant({}),
      fc.record({ boundary }),
      fc.record({ reference: fc.record({ source: name, key: token, extensions }) }),
    ),
  )
  .map(([fields, where]) => ({ ...fields, ...where }));

const names = optional(
  fc.subarray([
    { prefix: '', namespace: '', name: 'country' },
    { prefix: 'c', namespace: 'urn:example:civic', name: 'MP' },
  ]),
);
const response = { warnings: fc.array(fc.record(exceptions), { maxLength: 2 }), path: some(via), extensions };
const locationUsed = optional(anyText);

export const answer = fc.oneof(
  fc.record({
    type: kind('findServiceResponse'),
    mappings: some(mapping, 2),
    validation: optional(fc.record({ valid: names, invalid: names, unchecked: names, extensions })),
    locationUsed,
    ...response,
  }),
  fc.record({ type: kind('listServicesResponse'), services: fc.array(service), ...response }),
  fc.record({ type: kind('listServicesByLocationResponse'), services: fc.array(service), locationUsed, ...response }),
  fc.record({
    type: kind('listServicesByLocationResponse'),
    services: some(service),
    boundary,
    expires: optional(date),
    ...response,
  }),
  fc.record({
    type: kind('listServicesByLocationResponse'),
    services: some(service),
    reference: fc.record({ source: name, key: token }),
    ...response,
  }),
  fc.record({
    type: kind('getServiceListBoundaryResponse'),
    boundary,
    expires: optional(date),
    warnings: fc.constant([]),
    path: some(fc.record({ source: name })),
  }),
  fc.record({ type: kind('getServiceBoundaryResponse'), boundary, ...response }),
  fc.record({ type: kind('errors'), ...exceptions }),
  fc.record({ type: kind('redirect'), target: name, source: name, message: optional(text), extensions }),
);

/** Pieces that break markup, namespaces, numbers and encodings. */
const splinter = fc.oneof(
  fc.uint8Array({ maxLength: 3 }).map((bytes) => Buffer.from(bytes)),
  fc
    .constantFrom(
      '<',
      '>',
      '/',
      '"',
      ':',
      '&',
      '&#1;',
      '<x/>',
      '<p:x/>',
      ' xmlns=""',
      ' xmlns:v="urn:other"',
      '<!--',
      '<![CDATA[',
      '-',
      ',',
      'e999',
      '9'.repeat(30),
      '%',
      '#',
      '[',
      ' ',
    )
    .map((piece) => Buffer.from(piece)),
);

export const mutations = some(fc.record({ at: fc.nat(), cut: fc.constantFrom(0, 0, 0, 1, 2, 12, 60), put: splinter }));

export function mutate(xml, changes) {
  return changes.reduce((bytes, { at, cut, put }) => {
    const start = at % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, start), put, bytes.subarray(start + cut)]);
  }, Buffer.from(xml));
}
