// Fills a cache ten times over with one kind of answer, and compares the memory really held with cache.maxMemory.
// Usage: node --expose-gc bench/memory.mjs [megabytes] [kind...]

import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import { assemble } from '../dist/assemble.js';
import { Admission } from '../dist/cache/admission.js';
import { bytesOf } from '../dist/cache/entry.js';
import { settingsFrom } from '../dist/config/load.js';
import { readAnswer, readQuery } from '../dist/lost/reader.js';
import { heldBytes } from './rig.mjs';

/** Wrapped below, to count the bytes that the cache takes in. */
const { admit } = Admission.prototype;

const MB = 2 ** 20;
const [megabytes = '256', ...chosen] = process.argv.slice(2);
const maxMemory = Number(megabytes) * MB;
const NAMESPACES = 'xmlns="urn:ietf:params:xml:ns:lost1" xmlns:g="http://www.opengis.net/gml"';
// If the cache kept a slice of a message's text, it would keep this too.
const BALLAST = ' '.repeat(4000);

/** @typedef {(n: number) => string} Text The XML, or the service, of caller number `n`. */
/** @typedef {{ place: Text, boundary: Text, service?: Text, mode?: string }} Kind */

/** @param {number} n */
const centre = (n) => [((n % 3000) - 1500) / 20, ((Math.floor(n / 3000) % 7000) - 3500) / 20];
/** @type {Text} */
const point = (n) => `<g:Point><g:pos>${centre(n).join(' ')}</g:pos></g:Point>`;
/** @type {Text} */
const town = (n) =>
  `<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><country>XX</country><A1>Province number ${n % 97}</A1><A3>Town number ${n}</A3></civicAddress>`;
/** @type {(corners: number) => Text} */
const ring = (corners) => (n) => {
  const [lat, lon] = centre(n);
  /** @param {number} i */
  const at = (i) => [
    lat + Math.sin((i / corners) * 2 * Math.PI) / 50,
    lon + Math.cos((i / corners) * 2 * Math.PI) / 50,
  ];
  const list = Array.from({ length: corners }, (_, i) =>
    at(i)
      .map((value) => value.toFixed(8))
      .join(' '),
  ).join(' ');
  return `<g:Polygon><g:exterior><g:LinearRing><g:posList>${list}</g:posList></g:LinearRing></g:exterior></g:Polygon>`;
};

/**
 * Every second answer has no boundary, so that both parts of the cache fill.
 * @type {Record<string, Kind>}
 */
const KINDS = {
  boxes: { place: point, boundary: ring(4) },
  borders: { place: point, boundary: ring(2000) },
  addresses: { place: town, boundary: town },
  services: { place: point, boundary: ring(20), service: (n) => `urn:service:sos.invented-${n}` },
  contradictions: { place: (n) => point(n >> 2), boundary: (n) => ring(20)(n >> 2), mode: 'upstream-first' },
};

/**
 * @param {Kind} kind
 * @param {number} limit
 * @param {() => number} measure Gives the bytes held.
 */
async function churn({ place, boundary, service = () => 'urn:service:sos', mode }, limit, measure) {
  let n = 0;
  const send = async () =>
    readAnswer(
      `${BALLAST}<findServiceResponse ${NAMESPACES}><mapping source="tree.example" sourceId="mapping-number-${n}" expires="NO-EXPIRATION"
        lastUpdated="2030-01-01T00:00:00Z"><displayName>Answering point number ${n}</displayName>
        ${n % 2 ? '' : `<serviceBoundary>${boundary(n)}</serviceBoundary>`}<uri>sip:psap-${n}@psap.example</uri></mapping></findServiceResponse>`,
      'tree.example',
    );
  const stateDir = mkdtempSync(join(tmpdir(), 'lost-bench-'));
  const settings = await settingsFrom({
    name: 'resolver.example',
    coverage: [{ server: 'tree.example' }],
    servers: { 'tree.example': 'http://tree.example/' },
    cache: { maxMemory: limit, audit: 0, mode },
    stateDir,
  });
  const empty = measure();
  const transport = { send, naptr: async () => ({ records: [], ttl: 0 }), close: async () => {} };
  const { resolver, cache, close } = await assemble(settings, { transport });
  let [offered, most, mark] = [0, 0, 0];
  Admission.prototype.admit = function (stored, origin) {
    const entry = admit.call(this, stored, origin);
    if (entry) offered += bytesOf(entry) + (entry.boundary?.bytes ?? 0);
    return entry;
  };
  for (; offered < 10 * limit; n++) {
    const xml = `${BALLAST}<findService ${NAMESPACES} recursive="true"><location id="caller-number-${n}">${place(n)}</location><service>${service(n)}</service></findService>`;
    await resolver.resolve(readQuery(xml));
    if (n % 100 === 0) await turn();
    if (n % 50_000 === 0) cache.flush({ sourceId: `mapping-number-${n}` });
    if (offered >= mark * limit) [most, mark] = [Math.max(most, measure() - empty), mark + 1];
  }
  most = Math.max(most, measure() - empty);

  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(20);
  await close();
  delay.disable();
  const snapshot = statSync(join(stateDir, 'cache.snapshot')).size;
  rmSync(stateDir, { recursive: true });
  const entries = Object.values(cache.usage().entries).reduce((a, b) => a + b);
  return {
    entries,
    ratio: Number((most / limit).toFixed(2)),
    snapshotMB: Math.round(snapshot / MB),
    stallMs: Math.round(delay.max / 1e6),
  };
}

for (const kind of chosen.length > 0 ? chosen : Object.keys(KINDS)) {
  // Compiled code is no part of the cache.
  await churn(KINDS[kind], MB / 2, () => 0);
  console.log(JSON.stringify({ kind, ...(await churn(KINDS[kind], maxMemory, heldBytes)) }));
}
