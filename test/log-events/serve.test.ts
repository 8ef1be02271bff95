import { execFileSync } from 'node:child_process';
import { verify, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import * as http from 'node:http';
import * as https from 'node:https';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { write } from '../../src/lost/writer.js';
import { certificate } from '../support/certificate.js';
import { folderWith } from '../support/folder.js';
import { exchange, service } from '../support/http.js';
import { findService, SOS } from '../support/places.js';
import { has } from '../support/programs.js';
import { eventually } from '../support/redis.js';

const TABLE = [{ service: SOS, uri: 'sip:psap@county.example' }];
const QUERY = write(findService({ kind: 'Point', at: { lat: 10.5, lon: 20.5 } }));
const withElement = (element) => QUERY.replace('</findService>', `${element}</findService>`);
const callNamed = (id) =>
  withElement(
    `<emergencyCallIncidentId xmlns="urn:emergency:xml:ns:lostExt:Ids" callId="${id}" incidentTrackingId="of-${id}"/>`,
  );
const post = (url, body) => exchange(url, { method: 'POST', body });

async function listening(handler, tls) {
  const server = (tls ? https.createServer(tls, handler) : http.createServer(handler)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
}

/** Replies with its `status`, or never if that is undefined. `stored(n)` waits for n events, and gives them. */
async function loggingService(tls) {
  const events = [];
  const origin = await listening(async (request, response) => {
    const jws = JSON.parse(Buffer.concat(await request.toArray()));
    const [header, event] = [jws.protected, jws.payload].map((part) => JSON.parse(Buffer.from(part, 'base64url')));
    const isProper = request.url === '/Logging/v1/LogEvents' && request.headers['content-type'] === 'application/json';
    if (logger.status === 201 && isProper) events.push({ jws, header, event });
    if (logger.status) response.writeHead(logger.status).end('"id"');
  }, tls);
  const stored = (count) =>
    eventually(() => {
      expect(events).toHaveLength(count);
      return events.map(({ event }) => event);
    });
  const logger = { url: `${origin}/Logging/v1/LogEvents`, status: 201, events, stored };
  return logger;
}

const to = (...loggers) => ({ urls: loggers.map(({ url }) => url), agencyId: 'carrier.example' });
const one = (events, type, direction) =>
  events.find((event) => event.logEventType === `Lost${type}LogEvent` && event.direction === direction);

test('a miss makes four events and a hit two, with the XML that was on the wire, at every service', async () => {
  const loggers = [await loggingService(), await loggingService()];
  const { url } = await service({ logEvents: to(...loggers), cache: { audit: 0 } });
  const [miss, hit] = [await post(url, callNamed('miss')), await post(url, callNamed('hit'))];
  expect(hit.headers['cache-status']).toContain('hit');

  for (const { events } of loggers) {
    const of = (id) => events.map(({ event }) => event).filter(({ callId }) => callId === id);
    await eventually(() => expect([of('miss').length, of('hit').length]).toEqual([4, 2]));
    const common = {
      timestamp: expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}\+00:00$/),
      elementId: 'resolver.example',
      agencyId: 'carrier.example',
      callId: 'miss',
      incidentId: 'of-miss',
      ipAddressPort: expect.stringMatching(/^127\.0\.0\.1:\d+$/),
    };
    const [asked, forwarded] = [one(of('miss'), 'Query', 'incoming'), one(of('miss'), 'Query', 'outgoing')];
    expect(asked).toEqual({
      ...common,
      logEventType: 'LostQueryLogEvent',
      direction: 'incoming',
      queryId: expect.stringMatching(/^urn:emergency:uid:responseid:\w{32}:resolver\.example$/),
      queryAdapter: callNamed('miss'),
    });
    expect(one(of('miss'), 'Response', 'outgoing')).toEqual({
      ...common,
      logEventType: 'LostResponseLogEvent',
      direction: 'outgoing',
      responseId: asked.queryId,
      responseAdapter: miss.text,
    });
    expect(forwarded).toMatchObject({ ...common, queryAdapter: expect.stringContaining('source="resolver.example"') });
    expect(forwarded.queryId).not.toBe(asked.queryId);
    expect(one(of('miss'), 'Response', 'incoming')).toMatchObject({
      responseId: forwarded.queryId,
      responseAdapter: expect.stringMatching(/<serviceBoundary .*<\/findServiceResponse>/s),
    });
    expect(events[0]).toMatchObject({ header: { alg: 'none' }, jws: { signature: '' } });
  }
});

test('queries are logged as text whatever their encoding, malformed ones too, and long ones are cut', async () => {
  const logger = await loggingService();
  const { url } = await service({ coverage: TABLE, logEvents: to(logger) });
  const accented = withElement('<!-- Zürich -->');
  const latin = accented.replace('UTF-8', 'ISO-8859-1');
  const long = withElement(`<!--${'x'.repeat(300_000)}-->`);
  const broken = ['<findService><broken>', 'y'.repeat(100_000)];
  for (const body of [Buffer.from(`\ufeff${accented}`, 'utf16le'), Buffer.from(latin, 'latin1'), long, broken, ''])
    await post(url, body);

  const headers = { 'content-type': 'application/lost+xml; charset=ISO-8859-1' };
  await exchange(url, { method: 'POST', headers, body: Buffer.from(accented, 'latin1') });

  const queries = (await logger.stored(12)).filter(({ queryId }) => queryId);
  expect(queries.map(({ queryAdapter }) => queryAdapter).sort()).toEqual(
    [accented, accented, latin, long.slice(0, 256 * 1024), broken.join(''), ''].sort(),
  );
  expect(queries.flatMap(({ malformedQuery }) => malformedQuery ?? []).sort()).toEqual(['', broken.join('')]);
});

test.each([
  ['is no LoST', (response) => response.end('<html>Sorry</html>'), '<html>Sorry</html>'],
  ['never comes', () => {}, ''],
])("upstream's answer that %s is logged with status 454", async (_, reply, xml) => {
  const [logger, tree] = [await loggingService(), await listening((_, response) => reply(response))];
  const config = { servers: { 'tree.example': tree }, upstream: { timeout: '500ms' }, logEvents: to(logger) };
  await post((await service(config)).url, callNamed('a'));
  const answer = await eventually(() => {
    const events = logger.events.map(({ event }) => event).filter(({ callId }) => callId);
    return one(events, 'Response', 'incoming') ?? expect.unreachable();
  });
  expect(answer).toMatchObject({ responseStatus: '454', responseAdapter: xml, ipAddressPort: new URL(tree).host });
  expect(answer.malformedResponse).toBe(xml || undefined);
});

test('a failing, a refusing and a silent service hold up nobody, and a stop sends or counts what is left', async () => {
  const [sound, failing, refusing, silent] = await Promise.all([0, 1, 2, 3].map(() => loggingService()));
  [failing.status, refusing.status, silent.status] = [503, 460, undefined];
  const { url, admin, lines, close } = await service({
    coverage: TABLE,
    logEvents: to(silent, failing, refusing, sound),
  });
  await post(url, QUERY);
  await eventually(async () =>
    expect((await admin('GET', '/metrics')).text.split('\n')).toEqual(
      expect.arrayContaining([
        `lost_log_events_total{url="${sound.url}",result="stored"} 2`,
        `lost_log_events_total{url="${sound.url}",result="dropped"} 0`,
        `lost_log_events_total{url="${refusing.url}",result="refused"} 2`,
        `lost_log_events_queued{url="${silent.url}"} 2`,
        `lost_logging_service_failing{url="${failing.url}"} 1`,
      ]),
    ),
  );

  await post(url, QUERY);
  failing.status = 201;
  await close();
  expect([sound.events.length, failing.events.length]).toEqual([4, 4]);
  const causesAt = (logger) => lines.filter((line) => line.url === logger.url).map(({ cause }) => cause);
  expect([sound, failing, refusing].map(causesAt)).toEqual([[], ['HTTP status 503'], ['HTTP status 460']]);
  expect(causesAt(silent)).toContain('4 were unsent at the stop');
});

const settingsWith = (logEvents) => settingsFrom({ name: 'resolver.example', coverage: TABLE, logEvents });

test.each([
  [['https://user:secret@log.example/'], 'without a user, password or query'],
  [['https://log.example/a', 'https://LOG.example/a'], 'urls[1]: is listed twice'],
  [[], 'logEvents.urls'],
])('the URLs %j are refused', (urls, message) =>
  expect(settingsWith({ urls, agencyId: 'carrier.example' })).rejects.toThrow(message),
);

test('plain HTTP off loopback gets a warning', async () => {
  const { warnings } = await settingsWith({ urls: ['http://[::1]/', 'http://log.example/'], agencyId: 'a.example' });
  expect(warnings).toEqual([{ place: 'logEvents.urls[1]', cause: expect.stringContaining('unencrypted') }]);
});

describe.skipIf(!has('openssl'))('with certificates', () => {
  function writeEd448({ cert, key }) {
    const request = 'req -x509 -newkey ed448 -nodes -days 2 -subj /CN=resolver.example'.split(' ');
    execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
    return new X509Certificate(readFileSync(cert));
  }

  test('events are signed and go over upstream.tls, and a reload renews the key', async () => {
    const [ours, theirs, issuer, folder] = [certificate(), certificate(), certificate(), folderWith()];
    const sign = { cert: join(folder, 'sign.crt'), key: join(folder, 'sign.key') };
    const first = writeEd448(sign);
    writeFileSync(sign.cert, first.toString() + issuer.cert);
    const logger = await loggingService({ cert: theirs.cert, key: theirs.key, ca: ours.cert, requestCert: true });
    const { url, reload, admin } = await service({
      coverage: TABLE,
      upstream: { tls: { ca: theirs.files.cert, ...ours.files } },
      logEvents: { ...to(logger), sign },
    });
    await post(url, QUERY);
    await logger.stored(2);
    const second = writeEd448(sign);
    expect(await reload()).toMatchObject({ ok: true, changedKeys: ['logEvents.sign'], needsRestart: [] });
    await post(url, QUERY);
    await logger.stored(4);

    for (const [i, { jws, header }] of logger.events.entries()) {
      const chain = i < 2 ? [first, new X509Certificate(issuer.cert)] : [second];
      expect(header).toEqual({ alg: 'EdDSA', x5c: chain.map(({ raw }) => raw.toString('base64')) });
      const signed = Buffer.from(`${jws.protected}.${jws.payload}`);
      expect(verify(null, signed, chain[0].publicKey, Buffer.from(jws.signature, 'base64url'))).toBe(true);
    }
    expect((await admin('GET', '/metrics')).text).toContain(
      'lost_certificate_expiry_timestamp_seconds{use="logEvents"}',
    );
  });

  test('a service whose certificate is not trusted gets nothing', async () => {
    const { cert, key } = certificate();
    const logger = await loggingService({ cert, key });
    const { url, lines } = await service({ coverage: TABLE, logEvents: to(logger) });
    await post(url, QUERY);
    await eventually(() => expect(lines.find((line) => line.url === logger.url)?.cause).toMatch(/^TLS failed/));
    expect(logger.events).toEqual([]);
  });

  test('a signing key of another kind is refused', () =>
    expect(
      settingsWith({ urls: 'https://log.example/', agencyId: 'a.example', sign: certificate().files }),
    ).rejects.toThrow('logEvents.sign.cert: expected a certificate with an Ed448 key, but its key is ec'));
});
