import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { certificate } from '../support/certificate.js';
import { launch } from '../support/command.js';
import { exchange, service } from '../support/http.js';
import { freePort } from '../support/ports.js';
import { has } from '../support/programs.js';
import { eventually } from '../support/redis.js';
import { party, pidfOf, proxy, streamParty } from './sip.js';

const [AUSTIN, HOUSTON, ATLANTIC] = ['30.2672 -97.7431', '29.7604 -95.3698', '30 -40'];
const TRAVIS = 'Route: <sip:psap-48453@texas.us.example;lr>';
const COUNTY = 'Route: <sip:psap@county.example;lr>';
const RELAY = 'Route: <sip:relay@carrier.example;lr>';

async function demo() {
  const run = launch('demo', '--listen', '127.0.0.1:0', '--admin', '127.0.0.1:0');
  return (await run.printed(/listens on (\S+)/))[1];
}

const mappingTo = async (uri) => (await service({ coverage: [{ service: 'urn:service:sos', uri }] })).url;
const nobody = async () => `http://127.0.0.1:${await freePort()}/`;

/** `asked` has the method and path of each request. */
async function httpServer(answer) {
  const asked = [];
  const server = createServer((request, response) => {
    asked.push(`${request.method} ${request.url}`);
    answer(request, response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, asked };
}

const locationServer = (position) =>
  httpServer((_, response) =>
    response.end(
      `<locationResponse xmlns="urn:ietf:params:xml:ns:geopriv:held">${pidfOf(position)}</locationResponse>`,
    ),
  );

/** Passes requests on to the resolver at `url`, but for those that `isFrozenFor` picks. */
const freezable = (url, isFrozenFor) =>
  httpServer(async (request, response) => {
    if (isFrozenFor(request)) return;
    const { status, text } = await exchange(url, { method: request.method, body: await request.toArray() });
    response.writeHead(status).end(text);
  });

/** The settings of a proxy that has `own` as its certificate and trusts `trusted`. */
const withTls = async (own, trusted) => ({
  TLS_ADDRESS: `tls:127.0.0.1:${await freePort()}`,
  TLS_CERT: own.files.cert,
  TLS_KEY: own.files.key,
  TLS_CA: trusted.files.cert,
});

describe.skipIf(!has('kamailio'))('a real Kamailio', () => {
  test('routes a call through the demo, from INVITE to BYE', async () => {
    const { caller, hop, dial, request } = await proxy(await demo(), await nobody());
    const id = dial(AUSTIN);
    const invite = await hop.hears('INVITE urn:service:sos ', id);
    expect(invite.all('Route')).toEqual([TRAVIS]);
    expect(invite.text).toContain(AUSTIN);

    hop.reply(invite, '200 OK');
    const { header } = await caller.hears('SIP/2.0 200', id);
    const dialog = { id, to: header('To'), headers: [`Route: ${header('Record-Route')}`] };
    request('ACK', `sip:psap@${hop.address}`, { ...dialog, branch: 'ack' });
    await hop.hears('ACK', id);
    request('BYE', `sip:psap@${hop.address}`, { ...dialog, branch: 'bye', count: 2 });
    hop.reply(await hop.hears('BYE', id), '200 OK');
    await caller.hears('SIP/2.0 200', id, (reply) => reply.header('CSeq') === '2 BYE');
  });

  test("gives each caller their own route or the default one, never the last caller's", async () => {
    const url = await demo();
    const { routeOf } = await proxy(url, url);
    expect(await routeOf(AUSTIN, 'sip:911@carrier.example')).toBe(TRAVIS);
    expect(await routeOf(ATLANTIC)).toBe(RELAY);
    expect(await routeOf(HOUSTON, 'urn:service:sos.fire')).toBe('Route: <sip:psap-48201@texas.us.example;lr>');
    expect(await routeOf(undefined)).toBe(RELAY);
    expect(await routeOf(AUSTIN, 'tel:112', ['Route: <sip:127.0.0.1:9;lr>'])).toBe(TRAVIS);
  });

  test('asks the second resolver when the first is down', async () => {
    const { routeOf } = await proxy(await nobody(), await mappingTo('sip:psap@county.example'));
    expect(await routeOf(AUSTIN)).toBe(COUNTY);
  });

  test('lets one call wait for a frozen first resolver, and returns to it once it answers', async () => {
    let frozen = true;
    const first = await freezable(
      await mappingTo('sip:psap@first.example'),
      ({ method }) => frozen && method === 'POST',
    );
    const { routeOf, logged } = await proxy(first.url, await mappingTo('sip:psap@county.example'));
    for (let call = 0; call < 3; call++) expect(await routeOf(AUSTIN)).toBe(COUNTY);
    expect(first.asked.filter((line) => line.startsWith('POST'))).toHaveLength(1);

    frozen = false;
    await logged('the first resolver answers again');
    expect(await routeOf(AUSTIN)).toBe('Route: <sip:psap@first.example;lr>');
  }, 30_000);

  test('finds a frozen first resolver before a call does, and still asks it when the second is down', async () => {
    const first = await freezable(await mappingTo('sip:psap@county.example'), ({ method }) => method === 'GET');
    const { routeOf, logged } = await proxy(first.url, await nobody());
    await logged('the first resolver is silent');
    expect(await routeOf(AUSTIN)).toBe(COUNTY);
  }, 30_000);

  test('does not hold an unreadable location against the first resolver', async () => {
    const { routeOf } = await proxy(
      await mappingTo('sip:psap@county.example'),
      await mappingTo('sip:b@second.example'),
    );
    expect(await routeOf('<')).toBe(RELAY);
    expect(await routeOf(AUSTIN)).toBe(COUNTY);
  });

  test("logs each call's route, with what leads to the resolver's line", async () => {
    const { url, lines } = await service({
      coverage: [{ service: 'urn:service:sos', uri: 'sip:psap@county.example' }],
    });
    const { dial, hop, logged } = await proxy(url, await nobody());
    const id = dial(AUSTIN);
    const [text, time] = (await logged(`call ${id}:`)).split(' time=');
    expect(text).toBe(
      `call ${id}: route=sip:psap@county.example result=mapping service=urn:service:sos resolver=first`,
    );
    const line = await eventually(() => lines.find(({ msg }) => msg === 'query') ?? expect.unreachable());
    expect(Math.abs(Date.parse(line.time) / 1000 - time)).toBeLessThan(1);

    hop.reply(await hop.hears('INVITE', id), '503 Service Unavailable');
    await logged(`call ${id}: route=sip:relay@carrier.example result=psap-failed psap=sip:psap@county.example`);
    await logged(`call ${dial(undefined)}: route=sip:relay@carrier.example result=no-location`);
  });

  test('routes a location that is the only body, however large, over UDP and TCP', async () => {
    const psap = await streamParty();
    const settings = { NEXT_HOP: `sip:${psap.address};transport=tcp` };
    const { request } = await proxy(await mappingTo('sip:psap@county.example'), await nobody(), settings);
    const headers = ['Content-Type: Application/PIDF+xml; charset=UTF-8'];
    for (const [tcp, note] of [
      [true, 'x'.repeat(60_000)],
      [false, 'small'],
    ]) {
      request('INVITE', 'urn:service:sos', { tcp, headers, body: pidfOf(AUSTIN, note) });
      await eventually(() => expect(psap.received().includes(`${note}</note></presence>`)).toBe(true));
    }
    expect(psap.received().match(/^Route: .*>/gm)).toEqual([COUNTY, COUNTY]);
  });

  test("routes a test call by its own mapping, or else by the real service's", async () => {
    const coverage = [
      { service: 'urn:service:sos', uri: 'sip:psap@county.example' },
      { service: 'urn:service:test.sos.fire', uri: 'sip:drill@county.example' },
    ];
    const { dial, hop, routeOf } = await proxy((await service({ coverage })).url, await nobody());
    expect(await routeOf(AUSTIN, 'urn:service:test.sos.fire')).toBe('Route: <sip:drill@county.example;lr>');
    const invite = await hop.hears('INVITE urn:service:test.sos ', dial(AUSTIN, 'urn:service:test.sos'));
    expect(invite.all('Route')).toEqual([COUNTY]);
  });

  test('fetches a location by reference, from the listed servers only', async () => {
    const [listed, other, url] = [await locationServer(AUSTIN), await locationServer(HOUSTON), await demo()];
    const moved = await httpServer((_, response) => response.writeHead(307, { location: other.url }).end());
    const { routeOf } = await proxy(url, url, { LOCATION_SERVERS: `${moved.url},${listed.url}` });
    const routeBy = (position, ...values) =>
      routeOf(
        position,
        'urn:service:sos',
        values.map((value) => `Geolocation: ${value}`),
      );

    expect(await routeBy(undefined, `<${listed.url}/a?b=c>;inserted-by=lis.example`)).toBe(TRAVIS);
    expect(await routeBy(undefined, `<${other.url}/>`, `<cid:gone@phone.example>, <${listed.url}/d>`)).toBe(TRAVIS);
    // A location in the body goes first, unless it cannot be read.
    expect(await routeBy(HOUSTON, `<${listed.url}/unused>`)).toBe('Route: <sip:psap-48201@texas.us.example;lr>');
    expect(await routeBy('<', `<${listed.url}/e>`)).toBe(TRAVIS);
    for (const unlisted of [
      other.url,
      `${listed.url}@${new URL(other.url).host}/`,
      `${other.url}/${listed.url}`,
      moved.url,
    ])
      expect(await routeBy(undefined, `<${unlisted}>`)).toBe(RELAY);
    expect(listed.asked).toEqual(['POST /a?b=c', 'POST /d', 'POST /e']);
    expect(other.asked).toEqual([]);
  });

  test('fetches no location by default', async () => {
    const [location, url] = [await locationServer(AUSTIN), await mappingTo('sip:psap@county.example')];
    const { routeOf } = await proxy(url, url);
    expect(await routeOf(undefined, 'urn:service:sos', [`Geolocation: <${location.url}/>`])).toBe(RELAY);
    expect(location.asked).toEqual([]);
  });

  describe.skipIf(!has('openssl'))('with a sips: route', () => {
    async function callTo(psap, tlsSettings) {
      const relay = await party();
      const settings = { NEXT_HOP: '', DEFAULT_ROUTE: `sip:relay@${relay.address}`, ...tlsSettings };
      const { dial } = await proxy(await mappingTo(`sips:psap@${psap.address}`), await nobody(), settings);
      return { relay, id: dial(AUSTIN) };
    }

    test('calls it over mutual TLS', async () => {
      const [ours, theirs] = [certificate(), certificate()];
      const psap = await streamParty({ cert: theirs.cert, key: theirs.key, ca: ours.cert, requestCert: true });
      await callTo(psap, await withTls(ours, theirs));
      await eventually(() => expect(psap.received()).toContain(`Route: <sips:psap@${psap.address};lr>`));
    });

    test('takes the default route if the certificate is not trusted', async () => {
      const [ours, { cert, key }] = [certificate(), certificate()];
      const psap = await streamParty({ cert, key });
      const { relay, id } = await callTo(psap, await withTls(ours, ours));
      await relay.hears('INVITE', id);
      expect(psap.received()).toBe('');
    });

    test('takes the default route if TLS is off, and sends the PSAP nothing in the clear', async () => {
      const psap = await party();
      const { relay, id } = await callTo(psap);
      await relay.hears('INVITE', id);
      expect(psap.heard).toEqual([]);
    });
  });

  test('takes the default route when both are down, and refuses other calls', async () => {
    const { caller, dial, routeOf } = await proxy(await nobody(), await nobody());
    expect(await routeOf(AUSTIN)).toBe(RELAY);
    await caller.hears('SIP/2.0 404', dial(AUSTIN, 'sip:9110@carrier.example'));
  });

  test('takes the default route for a mapping without a SIP URI', async () => {
    const url = await mappingTo('tel:+15125550100');
    expect(await (await proxy(url, url)).routeOf(AUSTIN)).toBe(RELAY);
  });

  test.each(['503 Service Unavailable', '603 Decline'])('takes it once when the PSAP says %s', async (status) => {
    const { caller, hop, dial } = await proxy(await mappingTo('sip:psap@county.example'), await nobody());
    const id = dial(AUSTIN);
    hop.reply(await hop.hears('INVITE', id), status);
    const second = await hop.hears('INVITE', id, ({ text }) => text.includes(RELAY));
    expect(second.all('Route')).toEqual([RELAY]);
    hop.reply(second, '486 Busy Here');
    await caller.hears('SIP/2.0 486', id);
  });

  test('passes on a CANCEL, and then tries no other route', async () => {
    const { caller, hop, dial, request } = await proxy(await mappingTo('sip:psap@county.example'), await nobody());
    const id = dial(AUSTIN);
    const invite = await hop.hears('INVITE', id);
    hop.reply(invite, '180 Ringing');
    await caller.hears('SIP/2.0 180', id);
    request('CANCEL', 'urn:service:sos', { id });
    hop.reply(await hop.hears('CANCEL', id), '200 OK');
    hop.reply(invite, '487 Request Terminated');
    await caller.hears('SIP/2.0 487', id);
    expect(hop.heard.filter(({ text }) => text.includes(RELAY))).toEqual([]);
  });

  test('without a next hop, calls the mapped host itself, and the default one when that is silent', async () => {
    const [psap, relay] = [await party(), await party()];
    const settings = { NEXT_HOP: '', DEFAULT_ROUTE: `sip:relay@${relay.address}` };
    const { dial } = await proxy(await mappingTo(`sip:psap@${psap.address}`), await nobody(), settings);
    const id = dial(AUSTIN);
    await psap.hears('INVITE', id);
    await relay.hears('INVITE', id);
  });

  test('takes the default route when it cannot send to the PSAP at all', async () => {
    const [psap, relay] = [await party(), await party()];
    const settings = { NEXT_HOP: '', DEFAULT_ROUTE: `sip:relay@${relay.address}` };
    const { dial } = await proxy(await mappingTo(`sip:psap@${psap.address};transport=sctp`), await nobody(), settings);
    expect((await relay.hears('INVITE', dial(AUSTIN))).all('Route')).toEqual([`Route: <${settings.DEFAULT_ROUTE};lr>`]);
  });
});
