import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { launch } from '../support/command.js';
import { service } from '../support/http.js';
import { has } from '../support/programs.js';
import { freePort } from '../support/redis.js';
import { party, proxy } from './sip.js';

const [AUSTIN, HOUSTON, ATLANTIC] = ['30.2672 -97.7431', '29.7604 -95.3698', '30 -40'];
const TRAVIS = 'Route: <sip:psap-48453@texas.us.example;lr>';
const RELAY = 'Route: <sip:relay@carrier.example;lr>';

async function demo() {
  const run = launch('demo', '--listen', '127.0.0.1:0', '--admin', '127.0.0.1:0');
  return (await run.printed(/listens on (\S+)/))[1];
}

const mappingTo = async (uri) => (await service({ coverage: [{ service: 'urn:service:sos', uri }] })).url;
const nobody = async () => `http://127.0.0.1:${await freePort()}/`;

async function silentServer() {
  const asked = [];
  const server = createServer(({ url }) => asked.push(url)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, asked };
}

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
    expect(await routeOf(AUSTIN)).toBe('Route: <sip:psap@county.example;lr>');
  });

  test('asks the second resolver when the first is silent', async () => {
    const first = await silentServer();
    const { routeOf } = await proxy(first.url, await mappingTo('sip:psap@county.example'));
    expect(await routeOf(AUSTIN)).toBe('Route: <sip:psap@county.example;lr>');
  });

  test('does not fetch a location by reference', async () => {
    const [location, url] = [await silentServer(), await mappingTo('sip:psap@county.example')];
    const { routeOf } = await proxy(url, url);
    expect(await routeOf(undefined, 'urn:service:sos', [`Geolocation: <${location.url}>`])).toBe(RELAY);
    expect(location.asked).toEqual([]);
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
