// The 10 nearest of 100,000 points, from the query as it was read to the answer before it is written.
// Run `npm run build` first. Times are CPU time, which other work on the machine disturbs less than the clock.
import { cpus } from 'node:os';
import { searchAnswer } from '../dist/coverage/search/answer.js';
import { CoverageTable } from '../dist/coverage/table/table.js';

/** @import { CoverageRecord } from '../dist/coverage/records/record.js' */
/** @import { Position } from '../dist/location/location.js' */
/** @import { FindService } from '../dist/lost/messages.js' */

const POINTS = 100_000;
const QUERIES = 5000;
const service = 'urn:service:food.pizza';
const extensions = [
  { namespace: 'urn:ietf:params:xml:ns:lost-ext', name: 'limit', text: '10', attributes: {}, xml: '' },
];

let seed = 6451;
function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}

/** @type {(south: number, west: number, north: number, east: number) => () => Position} */
const inBox = (south, west, north, east) => () => ({
  lat: south + (north - south) * random(),
  lon: west + (east - west) * random(),
});
const country = inBox(25, -125, 49, -67);
const city = inBox(48.1, 16.2, 48.3, 16.5);
const globe = () => ({ lat: (Math.asin(2 * random() - 1) * 180) / Math.PI, lon: 360 * random() - 180 });

/** @param {() => void} work */
function cpuMs(work) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/**
 * @param {() => Position} place
 * @param {() => Position} caller
 */
function measure(place, caller) {
  /** @type {CoverageRecord[]} */
  const records = Array.from({ length: POINTS }, (_, i) => ({
    kind: 'uri',
    service,
    at: place(),
    uris: [`sip:${i}@pizza.example`],
    id: `${i}`,
    origin: 'bench',
    updated: 0,
    ttl: 3_600_000,
  }));
  /** @type {CoverageTable} */
  let table;
  const ask = () => {
    /** @type {FindService} */
    const query = {
      type: 'findService',
      service,
      location: { kind: 'Point', at: caller() },
      extensions,
      validateLocation: false,
      serviceBoundary: 'reference',
      recursive: false,
      path: [],
    };
    const answer = searchAnswer(table, query, { source: 'guide.example', emergency: false, now: 0 });
    if (answer?.type !== 'findServiceResponse' || answer.mappings.length !== 10)
      throw new Error('expected 10 mappings');
  };
  const load = cpuMs(() => {
    table = new CoverageTable(records);
  });
  const first = cpuMs(ask);
  const rest = cpuMs(() => {
    for (let i = 0; i < QUERIES; i++) ask();
  });
  return {
    'table, ms': Number(load.toFixed(1)),
    'first search, ms': Number(first.toFixed(1)),
    'later searches, ms each': Number((rest / QUERIES).toFixed(3)),
  };
}

console.log(`${cpus()[0].model}, Node ${process.version}`);
console.table({
  'over a country': measure(country, country),
  'over the globe': measure(globe, globe),
  'in a city': measure(city, city),
  'in a city, asked from anywhere': measure(city, globe),
});
