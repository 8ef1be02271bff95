// Syncs every county of the United States between two guides, while a caller asks each of them every 10 ms.
// Usage: node bench/sync.mjs
import { execFileSync } from 'node:child_process';
import { openSync, readFileSync, statSync } from 'node:fs';
import { Agent, request } from 'node:https';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { feature } from 'topojson-client';
import { file, findService, folder, freePort, launch } from './rig.mjs';

/** @import { ChildProcess } from 'node:child_process' */
/** @import { Feature, MultiPolygon } from 'geojson' */
/** @import { GeometryCollection, Topology } from 'topojson-specification' */

/** @type {Topology<{ counties: GeometryCollection }>} */
const atlas = createRequire(import.meta.url)('us-atlas/counties-10m.json');
/** @param {Feature} county */
function hasGround({ geometry }) {
  const polygons =
    geometry.type === 'Polygon' ? [geometry.coordinates] : /** @type {MultiPolygon} */ (geometry).coordinates;
  return new Set(polygons.flat(2).map(String)).size >= 3;
}
const features = feature(atlas, atlas.objects.counties)
  .features.filter(hasGround)
  .map((county) => ({ ...county, properties: { id: county.id, uri: `sip:${county.id}@psap.example` } }));
const counties = file('counties.geojson', JSON.stringify({ type: 'FeatureCollection', features }));

const tls = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
const openssl = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=bench -addext subjectAltName=IP:127.0.0.1';
execFileSync('openssl', [...openssl.split(' '), '-keyout', tls.key, '-out', tls.cert], { stdio: 'ignore' });
const agent = new Agent({ keepAlive: true, ca: readFileSync(tls.cert) });
const QUERY = findService(30.27, -97.74);

/** @param {{ url: string }} server */
const ask = ({ url }) =>
  new Promise((resolve, reject) => {
    request(url, { method: 'POST', agent }, (reply) => reply.toArray().then(resolve, reject))
      .on('error', reject)
      .end(QUERY);
  });

/** @param {string} name */
async function guide(name) {
  const [port, admin] = [await freePort(), await freePort()];
  const url = `https://127.0.0.1:${port}/`;
  const state = join(folder, `${port}`);
  const ports = {
    listen: `127.0.0.1:${port}`,
    admin: { listen: `127.0.0.1:${admin}` },
    dns: { servers: '127.0.0.1:9' },
  };
  /** @type {ChildProcess} */
  let child;
  /** @param {object} keys */
  const configure = (keys) => file(`${port}.yaml`, JSON.stringify({ name, tls, stateDir: state, ...ports, ...keys }));
  /** @param {object} keys */
  async function start(keys) {
    const command = [join(import.meta.dirname, '../dist/cli/main.js'), 'serve', '--config', configure(keys)];
    child = launch(process.execPath, command, openSync(join(folder, `${port}.log`), 'w'));
    while (!(await ask({ url }).catch(() => undefined))) {
      if (child.exitCode !== null) throw new Error(`${name} did not start`);
      await sleep(20);
    }
  }
  return { url, admin: `http://127.0.0.1:${admin}/`, state, configure, start, stop: () => child.kill() };
}

/**
 * Until the receiver holds every county.
 * @param {string} label
 * @param {{ admin: string, state: string }} receiver
 * @param {{ url: string }[]} asked
 * @param {() => unknown} begin
 */
async function measure(label, receiver, asked, begin = () => {}) {
  const started = performance.now();
  let [done, longest] = [false, 0];
  const callers = asked.map(async (one) => {
    while (!done) {
      const sent = performance.now();
      await ask(one);
      longest = Math.max(longest, performance.now() - sent);
      await sleep(10);
    }
  });
  await begin();
  const held = async () => {
    const status = await (await fetch(`${receiver.admin}sync`)).json();
    return /** @type {{ peers: { records: number }[] }} */ (status).peers[0].records;
  };
  while ((await held()) < features.length) await sleep(100);
  done = true;
  await Promise.all(callers);
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const megabytes = (statSync(join(receiver.state, 'sync.state')).size / 2 ** 20).toFixed(1);
  console.log(`${label}: ${features.length} in ${seconds} s, longest wait ${Math.round(longest)} ms, ${megabytes} MB`);
}

await fetch('data:,');
for (const signed of [false, true]) {
  const kind = signed ? 'signed' : 'unsigned';
  const [source, pushed, pulling] = [await guide('a.example'), await guide('b.example'), await guide('c.example')];
  const trust = { upstream: { tls: { ca: tls.cert } } };
  /** @param {object} peer */
  const receiving = (peer) => ({
    ...trust,
    sync: { peers: { sources: 'a.example', ...peer }, signers: signed ? { 'a.example': tls.cert } : {} },
  });
  const sync = { peers: [{ url: pushed.url, token: 'b' }, { token: 'c' }], sign: signed ? tls : undefined };
  await Promise.all([source.start({ ...trust, sync }), pushed.start(receiving({ token: 'b' }))]);

  source.configure({ ...trust, sync, coverage: { file: counties, service: 'urn:service:sos' } });
  await measure(`${kind}, reload and push`, pushed, [source, pushed], () =>
    fetch(`${source.admin}reload`, { method: 'POST' }),
  );
  await pulling.start(receiving({ url: source.url, token: 'c' }));
  await measure(`${kind}, full pull`, pulling, [source, pulling]);
  for (const { stop } of [source, pushed, pulling]) stop();
}
process.exit(0);
