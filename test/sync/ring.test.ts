import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { certificate } from '../support/certificate.js';
import { serving } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { askAt, exchange } from '../support/http.js';
import { address, SOS } from '../support/places.js';
import { has } from '../support/programs.js';
import { eventually, inPlot, mapping, message, TOKEN, TREE } from './guides.js';

const NAMES = ['a.example', 'b.example', 'c.example'];

/** A guide as a real process, behind a port that outlives it and counts the calls of its peers. */
async function member(name) {
  const self = { name, tls: certificate(), folder: folderWith(), calls: 0, port: undefined };
  const front = createServer((socket) => {
    self.calls++;
    if (!self.port) return socket.destroy();
    const back = connect(self.port, '127.0.0.1');
    for (const end of [socket, back]) end.on('error', () => [socket, back].map((one) => one.destroy()));
    socket.pipe(back).pipe(socket);
  });
  await once(front.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void front.close());
  const file = join(self.folder, 'guide.yaml');
  return Object.assign(self, {
    url: `https://127.0.0.1:${front.address().port}/`,
    configure(towns = {}) {
      const coverage = Object.entries(towns).map(([A3, uri]) => ({ service: SOS, civic: { A3 }, id: A3, uri }));
      const ports = { listen: '127.0.0.1:0', admin: { listen: '127.0.0.1:0' }, dns: { servers: ['127.0.0.1:9'] } };
      const keys = { name, tls: self.tls.files, stateDir: 'state', sync: self.sync, coverage };
      writeFileSync(file, JSON.stringify({ ...ports, ...keys }));
    },
    async start() {
      self.run = await serving(file);
      self.port = new URL(self.run.url).port;
    },
    async kill() {
      self.run.child.kill('SIGKILL');
      self.port = undefined;
      await self.run.ended;
    },
    async publish(towns) {
      self.configure(towns);
      expect((await exchange(new URL('/reload', self.run.adminUrl), { method: 'POST' })).status).toBe(200);
    },
    route: async (location) => (await askAt(self.run.url, location, {}, { ca: self.tls.cert })).uri,
  });
}

test.skipIf(!has('openssl'))('three guides in a ring', { timeout: 240_000 }, async () => {
  const ring = await Promise.all(NAMES.map(member));
  const [a, b, c] = ring;
  for (const self of ring) {
    const others = ring.filter((other) => other !== self);
    const peers = others.map(({ url, tls }) => ({ url, cert: tls.files.cert, sources: [...NAMES, 'tree.example'] }));
    const signers = Object.fromEntries(others.map(({ name, tls }) => [name, tls.files.cert]));
    // No pull comes on a timer, so whatever arrives was pushed, or fetched at the start.
    self.sync = { interval: '24h', peers: [...peers, TREE], signers, sign: self.tls.files };
    self.configure();
  }
  await Promise.all(ring.map((self) => self.start()));
  const routes = (location, guides = ring) => Promise.all(guides.map((self) => self.route(location)));
  const everywhere = (A3, uri, guides = ring) =>
    eventually(() => routes(address({ A3 }), guides)).toEqual(guides.map(() => uri));
  const calls = () => a.calls + b.calls + c.calls;
  const callsInAWhile = async (before = calls()) => sleep(2000).then(() => calls() - before);

  await a.publish({ Aach: 'sip:one@psap.example', Bach: 'sip:bach@psap.example' });
  await everywhere('Aach', 'sip:one@psap.example');
  await a.publish({ Aach: 'sip:two@psap.example', Bach: 'sip:bach@psap.example' });
  await everywhere('Aach', 'sip:two@psap.example');
  await a.publish({ Bach: 'sip:bach@psap.example' });
  await everywhere('Aach', undefined);
  await eventually(() => callsInAWhile()).toBe(0);

  // A guide that was down catches up, even though the source is down by then.
  await c.kill();
  await a.publish({ Dach: 'sip:dach@psap.example' });
  await everywhere('Bach', undefined, [a, b]);
  await everywhere('Dach', 'sip:dach@psap.example', [a, b]);
  await a.kill();
  await c.start();
  await everywhere('Bach', undefined, [c]);
  await everywhere('Dach', 'sip:dach@psap.example', [c]);

  // What was acknowledged survives kill -9, with every peer down.
  await b.kill();
  const headers = { 'content-type': 'application/lostsync+xml', authorization: `Bearer ${TOKEN}` };
  const body = message('pushMappings', mapping(1));
  const { text } = await exchange(c.run.url, { method: 'POST', ca: c.tls.cert, headers, body });
  await c.kill();
  expect(text).toContain('pushMappingsResponse');
  await c.start();
  expect([await c.route(inPlot(1)), await c.route(address({ A3: 'Dach' }))]).toEqual([
    'sip:1@psap.example',
    'sip:dach@psap.example',
  ]);
});
