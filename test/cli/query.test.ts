import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { certificate } from '../support/certificate.js';
import { cli, configFile, launch } from '../support/command.js';
import { address } from '../support/places.js';
import { has } from '../support/programs.js';
import { fileWith, forestOf, mapsTo, psap, resolverBefore, stub } from '../tools/scene.js';

const query = (line) => cli('query', ...line.split(' '));

test('an answer is shown for people, as JSON or as XML, and its boundary can be fetched', async () => {
  const { url } = await resolverBefore(await forestOf());
  const ask = `-s ${url} --point 11.7,21.1`;
  const { stdout, code } = await query(ask);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^uri +sip:island@psap.example\n/)]);
  const [json, xml, boundary] = await Promise.all([
    query(`${ask} --json --boundary`),
    query(`${ask} --xml`),
    query(`getServiceBoundary ${/key (\S+)/.exec(stdout)[1]} -s ${url}`),
  ]);
  const [mapping] = JSON.parse(json.stdout).mappings;
  expect([mapping.uris, mapping.boundary[0].rings[0][0]]).toEqual([[psap('island')], [21, 11.6]]);
  expect(xml.stdout).toMatch(/^<\?xml.*\n<findServiceResponse/);
  expect(boundary.stdout).toMatch(/boundary +1 shape/);
});

test.each([
  ['--point -33.9,-70.6', { location: { kind: 'Point', at: { lat: -33.9, lon: -70.6 } }, recursive: true }],
  ['--circle 1,2,3 --limit 5 --region false', { extensions: [{ text: 'false' }, { name: 'limit', text: '5' }] }],
  ['--ellipse 1,2,4,3,90 --no-recursive', { location: { major: 4, minor: 3, orientation: 90 }, recursive: false }],
  ['--arc-band 1,2,3,4,5,6', { location: { inner: 3, outer: 4, start: 5, opening: 6 } }],
  ['--sphere 1,2,3,4', { location: { at: { alt: 3 }, radius: 4 } }],
  ['--ellipsoid 1,2,3,6,5,4,7', { location: { at: { alt: 3 }, vertical: 4, orientation: 7 } }],
  ['--polygon 1,2,3,4,1,4', { location: { rings: [Float64Array.of(2, 1, 4, 3, 4, 1, 2, 1)] } }],
  ['--prism 9,3,1,2,3,4,1,4', { location: { kind: 'Prism', height: 3, altitudes: [Float64Array.of(9, 9, 9, 9)] } }],
  ['--civic a3=A,B,country=at --validate', { location: address({ country: 'AT', A3: 'A,B' }), validateLocation: true }],
  ['--point 1,2 --at 2031-05-06', { extensions: [{ name: 'asOf', text: '2031-05-06T00:00:00Z' }] }],
  ['listServices --service urn:service:sos', { type: 'listServices', service: 'urn:service:sos' }],
  ['listServicesByLocation --point 1,2 --boundary', { type: 'listServicesByLocation', listBoundary: 'value' }],
  ['getServiceListBoundary abc', { type: 'getServiceListBoundary', key: 'abc' }],
])('query %s', async (line, expected) => {
  const server = await stub(() => mapsTo(psap('a')));
  await query(`${line} --server ${server.url}`);
  expect(server.queries).toMatchObject([expected]);
});

test('--file sends its bytes as they are, and what was mended in the answer is shown', async () => {
  const server = await stub((_, response) => response.setHeader('Content-Type', 'text/xml') && mapsTo(psap('a')));
  const bytes = Buffer.from('\ufeff<listServices xmlns="urn:ietf:params:xml:ns:lost1" />\r\n', 'utf16le');
  const { code, stdout } = await query(`-s ${server.url} --file ${fileWith('query.xml', bytes)}`);
  expect(server.bodies).toEqual([bytes]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/\nmended +the media type .*"text\/xml" \(RFC 5222 §14\)/)]);
});

test('--pidf sends the location of a PIDF-LO document, and names a file that has none', async () => {
  const server = await stub(() => mapsTo(psap('a')));
  const pidf = (content) =>
    `<presence><tuple><location-info xmlns="urn:ietf:params:xml:ns:pidf:geopriv10">${content}</location-info></tuple></presence>`;
  const ask = (content) => query(`-s ${server.url} --pidf ${fileWith('caller.xml', pidf(content))}`);
  expect(
    await Promise.all([ask('<Point xmlns="http://www.opengis.net/gml"><pos>1 2</pos></Point>'), ask('')]),
  ).toMatchObject([{ code: 0 }, { code: 1, stderr: expect.stringMatching(/caller.xml: no <location-info>/) }]);
  expect(server.queries).toMatchObject([{ location: { at: { lat: 1, lon: 2 } } }]);
});

test('--config traces every hop, and touches neither stateDir nor Redis', async () => {
  const { coverage, servers } = await forestOf();
  let dialled = false;
  const redis = createServer((socket) => {
    dialled = true;
    socket.destroy();
  });
  await once(redis.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => redis.close());
  const cache = { redis: `redis://127.0.0.1:${redis.address().port}` };
  const dns = { servers: ['127.0.0.1:9'] };
  const file = configFile({ name: 'resolver.example', coverage, servers, dns, cache, stateDir: 'state' });
  const { stdout } = await query(`--config ${file} --trace --point 10.8,21.5`);
  expect(stdout).toMatch(/record.*coverage.*ms +ask +guide.*ms +ask +counties.*doubtful \(awaiting-trial\).*sip:east/s);
  expect([readdirSync(dirname(file)), dialled]).toEqual([['resolver.yaml'], false]);
});

test('an error and no answer end with 1', async () => {
  const server = await stub(() => ({ type: 'errors', source: 'stub.example', exceptions: [{ kind: 'notFound' }] }));
  const ask = () => query(`-s ${server.url} --point 1,2`);
  expect(await ask()).toMatchObject({ code: 1, stdout: expect.stringContaining('notFound from stub.example') });
  await server.close();
  expect(await ask()).toMatchObject({ code: 1, stderr: expect.stringContaining('Is the server running') });
});

test('--config refuses a location as the LoST port would', async () => {
  const file = configFile({ name: 'a.example', coverage: [{ service: 'urn:service:sos', uri: psap('a') }] });
  const { code, stdout } = await query(`--config ${file} --circle 1,2,99999999999`);
  expect([code, stdout]).toEqual([1, expect.stringContaining('locationInvalid')]);
});

test("a server's words cannot steer the terminal", async () => {
  const text = 'a\u009b31m\u202eb';
  const named = await stub(() => mapsTo(psap('a'), { displayNames: [{ text, lang: 'en' }] }));
  const moved = await stub((_, response) => response.writeHead(302, { location: '/\u009b31m' }).end());
  const runs = await Promise.all(
    [`${named.url} --json`, named.url, moved.url].map((rest) => query(`--point 1,2 -s ${rest}`)),
  );
  for (const { stdout, stderr } of runs) expect(stdout + stderr).toMatch(/^[^\u009b\u202e]*31m[^\u009b\u202e]*$/);
  expect(JSON.parse(runs[0].stdout).mappings[0].displayNames[0].text).toBe(text);
});

test('a reader that has gone, as head does, causes no stack trace', async () => {
  const run = launch('query', '--xml', '--point', '1,2', '-s', (await stub(() => mapsTo(psap('a')))).url);
  run.child.stdout.destroy();
  expect(await run.ended).toMatchObject({ code: 0, stderr: '' });
});

test.skipIf(!has('openssl'))('it shows a client certificate, and says which flag is missing', async () => {
  const [own, client] = [certificate(), certificate()];
  const tls = { cert: own.cert, key: own.key, ca: client.cert, requestCert: true };
  const ask = `-s ${(await stub(() => mapsTo(psap('a')), tls)).url} --point 1,2`;
  const [untrusted, unknown, known] = await Promise.all([
    query(ask),
    query(`${ask} --ca ${own.files.cert}`),
    query(`${ask} --ca ${own.files.cert} --cert ${client.files.cert} --key ${client.files.key}`),
  ]);
  expect(untrusted.stderr).toContain('--ca');
  expect(unknown.stderr).toContain('client certificate');
  expect(known.code).toBe(0);
});

test.each([
  ['--point 1,2', '--server URL or --config'],
  ['-c none.yaml', 'say where'],
  ['-c none.yaml --point -97.7,30.2', 'latitude first'],
  ['-c none.yaml --point 1,2 --circle 1,2,3', 'cannot be used with'],
  ['-c none.yaml --civic contry=AT', 'did you mean "country"'],
  ['-c none.yaml listServices --point 1,2', 'takes no location'],
])('query %s is wrong usage', async (line, advice) => {
  expect(await query(line)).toMatchObject({ code: 2, stderr: expect.stringContaining(advice) });
});
