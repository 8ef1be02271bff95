// Messages that are each extreme in one way, and a table to try them on. `pauses.mjs` times them, and
// test/stall counts their work.
import { recordsOfEntries } from '../dist/coverage/records/from-objects.js';
import { Region } from '../dist/location/region/region.js';
import { seeded } from '../dist/tools/random.js';

/** @typedef {() => number} Random */
/** @typedef {{ query: string, answer?: string }} Exchange The answer is upstream's, if the query goes there. */

export const TREE = 'tree.example';
const SOS = 'urn:service:sos';
/** The table has areas for the first service and points for the second. All else goes to the tree. */
const [OWN, SHOPS] = ['urn:service:sos.police', 'urn:service:food'];
const NAMESPACES =
  'xmlns="urn:ietf:params:xml:ns:lost1" xmlns:g="http://www.opengis.net/gml" xmlns:s="http://www.opengis.net/pidflo/1.0"';
const WITHIN = '<region xmlns="urn:ietf:params:xml:ns:lost-ext">false</region>';

/** @type {(count: number, make: (i: number) => string) => string} */
const times = (count, make) => Array.from({ length: Math.ceil(count) }, (_, i) => make(i)).join('');
/** @type {(random: Random) => string} */
const somewhere = (random) => `<g:Point><g:pos>${30 + 10 * random()} ${-110 + 20 * random()}</g:pos></g:Point>`;
/** @type {(positions: string, side?: string) => string} */
const ring = (positions, side = 'exterior') =>
  `<g:${side}><g:LinearRing><g:posList>${positions}</g:posList></g:LinearRing></g:${side}>`;
/** @type {(rings: string) => string} */
const polygon = (rings) => `<g:Polygon>${rings}</g:Polygon>`;
/** @type {(radius: number, at?: string) => string} */
const circle = (radius, at = '37 -100') => `<s:Circle><g:pos>${at}</g:pos><s:radius>${radius}</s:radius></s:Circle>`;
/** @type {(elements: string) => string} */
const address = (elements) =>
  `<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><country>US</country>${elements}</civicAddress>`;
/** @type {(i: number) => string} A small triangle that meets no other. */
const speck = (i) => {
  const [lat, lon] = [30 + Math.floor(i / 400) / 32, -110 + (i % 400) / 32];
  return `${lat} ${lon} ${lat} ${lon + 1 / 64} ${lat + 1 / 64} ${lon} ${lat} ${lon}`;
};
const FRAME = '24 -125 24 -67 49 -67 49 -125 24 -125';

/** @type {(corners: number, random: Random, between?: string) => string} */
function wavy(corners, random, between = ' ') {
  const reach = 11 + random();
  return times(corners, (i) => {
    const angle = (2 * Math.PI * i) / corners;
    const radius = reach + 0.1 * Math.sin(50 * angle);
    return `${(36 + radius * Math.sin(angle)).toFixed(6)}${between}${(-100 + 1.5 * radius * Math.cos(angle)).toFixed(6)}${between}`;
  });
}

/** @type {(corners: number, random: Random) => string} */
function spiked(corners, random) {
  const top = (48 + random()).toFixed(2);
  const teeth = times(corners, (i) => `${i % 2 ? top : 24} ${(-125 + (58 * i) / corners).toFixed(4)} `);
  return `${teeth}23 -67 23 -125`;
}

/** @type {(corners: number, random: Random) => string} */
const tangled = (corners, random) =>
  times(corners, () => `${(25 + 24 * random()).toFixed(3)} ${(-125 + 58 * random()).toFixed(3)} `);

/** @type {(place: string, more?: { service?: string, attributes?: string, extra?: string, type?: string }) => string} */
function query(place, { service = SOS, attributes = '', extra = '', type = 'findService' } = {}) {
  return (
    `<${type} ${NAMESPACES} recursive="true" serviceBoundary="value" ${attributes}>` +
    `<location id="a">${place}</location><service>${service}</service>${extra}</${type}>`
  );
}

/** @type {(content?: string, attributes?: string) => string} */
const mapping = (content = '', attributes = '') =>
  `<mapping source="${TREE}" sourceId="1" lastUpdated="2020-01-01T00:00:00Z" expires="NO-EXPIRATION" ${attributes}>` +
  `<displayName xml:lang="en">PSAP</displayName><service>${SOS}</service>${content}<uri>sip:a@psap.example</uri></mapping>`;
/** @type {(content: string) => string} */
const response = (content) => `<findServiceResponse ${NAMESPACES}>${content}</findServiceResponse>`;
/** @type {(content: string) => string} */
const bounded = (content) => response(mapping(`<serviceBoundary>${content}</serviceBoundary>`));

/** @type {(text: string) => Exchange} */
const asking = (text) => ({ query: text, answer: response(mapping()) });
/** @type {(random: Random, answer: string) => Exchange} */
const answered = (random, answer) => ({ query: query(somewhere(random)), answer });
/** @type {(length: number, count: number) => string} */
const prefixed = (length, count) => `xmlns:x="urn:${'n'.repeat(length)}"${times(count, (i) => ` x:a${i}=""`)}`;
/** @type {(count: number) => string} */
const bindings = (count) => times(count, (i) => ` xmlns:p${i}="urn:${i}"`);

/**
 * Each kind's largest size within the default limits, and how to make one of a size.
 * @type {Record<string, [largest: number, make: (size: number, random: Random) => Exchange]>}
 */
const KINDS = {
  'query: long names': [
    960,
    (n, r) => asking(query(somewhere(r), { attributes: times(n, (i) => ` ${'a'.repeat(n)}${i}=""`) })),
  ],
  'query: long values': [
    240_000,
    (n, r) => asking(query(somewhere(r), { attributes: times(4, (i) => ` a${i}="${'>'.repeat(n)}"`) })),
  ],
  'query: a long namespace on many attributes': [
    4000,
    (n, r) => asking(query(somewhere(r), { extra: `<x:e ${prefixed(n / 2, n)}/>` })),
  ],
  'query: many namespaces': [
    240,
    (n, r) =>
      asking(query(somewhere(r), { attributes: bindings(n), extra: `<path>${'<a/>'.repeat(1000 * n)}</path>` })),
  ],
  'query: many extensions': [
    15_000,
    (n, r) => asking(query(somewhere(r), { extra: times(n, (i) => `<e xmlns="urn:e">${`${i}\t`.repeat(7)}</e>`) })),
  ],
  'query: many locations': [
    10_000,
    (n, r) => asking(query(somewhere(r), { extra: times(n, () => `<location>${somewhere(r)}</location>`) })),
  ],
  'query: a long address': [
    240,
    (n, r) => asking(query(address(times(n, (i) => `<e${i} xmlns="urn:e">${'é'.repeat(20)}${r()}</e${i}>`)))),
  ],
  'query: many corners, forwarded': [9900, (n, r) => asking(query(polygon(ring(wavy(n, r)))))],
  'query: very many corners': [44_000, (n, r) => asking(query(polygon(ring(wavy(n, r)))))],
  'query: very many spikes': [72_000, (n, r) => asking(query(polygon(ring(spiked(n, r)))))],
  'query: many holes': [2400, (n) => asking(query(polygon(ring(FRAME) + times(n, (i) => ring(speck(i), 'interior')))))],
  'table: a wide circle': [3_000_000, (n) => ({ query: query(circle(n), { service: OWN }) })],
  'table: a circle over a thousand areas': [300_000, (n) => ({ query: query(circle(n), { service: OWN }) })],
  'table: a list for a wide circle': [
    3_000_000,
    (n) => ({ query: query(circle(n), { service: OWN, type: 'listServicesByLocation' }) }),
  ],
  'table: spikes': [1000, (n, r) => ({ query: query(polygon(ring(spiked(n, r))), { service: OWN }) })],
  'table: a tangled ring': [9900, (n, r) => ({ query: query(polygon(ring(tangled(n, r))), { service: OWN }) })],
  'search: a wide circle': [3_000_000, (n) => ({ query: query(circle(n), { service: SHOPS, extra: WITHIN }) })],
  'search: spikes': [
    9900,
    (n, r) => ({ query: query(polygon(ring(spiked(n, r))), { service: SHOPS, extra: WITHIN }) }),
  ],
  'answer: a long namespace on many attributes': [
    4000,
    (n, r) => answered(r, response(mapping('', prefixed(n / 2, n)))),
  ],
  'answer: long names': [
    240_000,
    (n, r) => answered(r, response(mapping(`<displayName>${'>\t'.repeat(n / 2)}</displayName>`.repeat(4)))),
  ],
  'answer: many mappings': [4000, (n, r) => answered(r, response(mapping().repeat(n)))],
  'answer: many URIs': [40_000, (n, r) => answered(r, response(mapping(times(n, (i) => `<uri>sip:${i}</uri>`))))],
  'answer: many services': [
    20_000,
    (n, r) => ({
      query: query(somewhere(r), { type: 'listServicesByLocation' }),
      answer: `<listServicesByLocationResponse ${NAMESPACES}><serviceList>${times(n, (i) => `urn:s:${i} `)}</serviceList></listServicesByLocationResponse>`,
    }),
  ],
  "answer: a state's border": [28_000, (n, r) => answered(r, bounded(polygon(ring(wavy(n, r)))))],
  'answer: many corners': [480_000, (n, r) => answered(r, bounded(polygon(ring(wavy(n, r)))))],
  'answer: many corners, with commas': [480_000, (n, r) => answered(r, bounded(polygon(ring(wavy(n, r, ',')))))],
  'answer: many spikes': [100_000, (n, r) => answered(r, bounded(polygon(ring(spiked(n, r)))))],
  'answer: many holes': [
    100_000,
    (n, r) => answered(r, bounded(polygon(ring(FRAME) + times(n, (i) => ring(speck(i), 'interior'))))),
  ],
  'answer: many parts': [100_000, (n, r) => answered(r, bounded(times(n, (i) => polygon(ring(speck(i))))))],
  'answer: many circles': [20_000, (n, r) => answered(r, bounded(times(n, () => circle(100, `${30 + r()} -100`))))],
  'answer: many addresses': [
    100_000,
    (n, r) => ({
      query: query(address(`<A1>1</A1><RD>${r()}</RD>`)),
      answer: bounded(times(n, (i) => address(`<A1>${i}</A1>`))),
    }),
  ],
};

export const EXTREMES = Object.keys(KINDS);

/** @type {(kind: string, share: number, seed: number) => Exchange} `share` is of the kind's largest size. */
export function extremeExchange(kind, share, seed) {
  const [largest, make] = KINDS[kind];
  return make(Math.ceil(largest * share), seeded(seed, kind));
}

/** @type {(side: number, points: number) => import('../dist/coverage/records/record.js').CoverageRecord[]} A grid of `side` by `side` areas. */
export function crowdedRecords(side, points) {
  const random = seeded(1, 'points');
  const common = { kind: /** @type {const} */ ('uri'), origin: 'made up', updated: 0, ttl: 3_600_000 };
  const areas = Array.from({ length: side * side }, (_, i) => {
    const [column, row] = [i % side, Math.floor(i / side)];
    const [west, east] = [column, column + 1].map((x) => -125 + (58 * x) / side);
    const [south, north] = [row, row + 1].map((y) => 25 + (24 * y) / side);
    const rings = [Float64Array.of(west, south, east, south, east, north, west, north, west, south)];
    return {
      ...common,
      id: `a${i}`,
      uris: [`sip:${i}@psap.example`],
      service: OWN,
      region: new Region([{ kind: 'Polygon', rings }]),
    };
  });
  const sites = Array.from({ length: points }, (_, i) => {
    const at = { lat: 25 + 24 * random(), lon: -125 + 58 * random() };
    return { ...common, id: `p${i}`, uris: [`sip:${i}@shop.example`], service: SHOPS, at };
  });
  return [...areas, ...sites, ...recordsOfEntries([{ server: TREE }])];
}
