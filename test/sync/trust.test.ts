import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { certificate } from '../support/certificate.js';
import { folderWith } from '../support/folder.js';
import { exchange, service } from '../support/http.js';
import { geoJson, rectangle } from '../support/places.js';
import { has } from '../support/programs.js';
import { day, deletion, eventually, guide, mapping, message, plot, scriptedPeer, TOKEN, TREE } from './guides.js';

describe.skipIf(!has('openssl'))('trust', () => {
  test('a stranger gets forbidden, and its message is not parsed', async () => {
    const { send, push, route, admin, lines } = await guide();
    expect(await send('<not even XML', { token: 'a guess' })).toMatchObject({ status: 200, error: 'forbidden' });
    expect(await push(mapping(1), { token: '' })).toMatchObject({ error: 'forbidden' });
    expect(await route(1)).toBe('serviceNotImplemented');
    expect(await admin('/metrics')).toContain('lost_sync_refusals_total{peer="(unknown)",reason="stranger"} 2');
    expect(JSON.stringify(lines)).not.toMatch(/a guess|the-token/);
  });

  test('without peers, and over plain HTTP, nobody can sync', async () => {
    const headers = { 'content-type': 'application/lostsync+xml', authorization: `Bearer ${TOKEN}` };
    const request = { method: 'POST', headers, body: message('pushMappings', mapping(1)) };
    const off = await service();
    const plain = await service({ sync: { peers: [{ ...TREE, url: 'https://127.0.0.1:9/' }] } });
    for (const { url } of [off, plain]) expect((await exchange(url, request)).text).toContain('<forbidden');
    expect(JSON.parse((await off.admin('GET', '/sync')).text)).toEqual({ peers: [] });
  });

  test('a peer is known by its very certificate, and callers need none', async () => {
    const [own, lookalike] = [certificate(), certificate()];
    const { push, route } = await guide({ peers: [{ cert: own.files.cert, sources: 'tree.example' }] });
    expect((await push(mapping(1), lookalike)).error).toBe('forbidden');
    expect((await push(mapping(1), own)).text).toContain('pushMappingsResponse');
    expect(await route(1)).toBe('sip:1@psap.example');
  });

  test('tls.clientCa still demands a certificate', async () => {
    const [tls, client] = [certificate(), certificate()];
    const { push } = await guide({}, { tls: { ...tls.files, clientCa: client.files.cert } }, { tls });
    await expect(push(mapping(1))).rejects.toThrow();
    expect((await push(mapping(1), client)).error).toBeUndefined();
  });

  test('a peer without sources can only read', async () => {
    const { push, pull } = await guide({ peers: [TREE, { token: 'reader' }] });
    await push(mapping(1));
    expect((await push(deletion(1), { token: 'reader' })).error).toBe('forbidden');
    expect(await pull({ token: 'reader' })).toContain('sip:1@psap.example');
  });

  test.each([
    ['another source', mapping(2, { source: 'other.example' }), 'forbidden', /may not speak for this source/],
    ['our own name', mapping(2, { source: 'guide.example' }), 'forbidden', /our own records/],
    ['a date far ahead', mapping(2, { updated: '2999-01-01T00:00:00Z' }), 'badRequest', /future/],
    ['no date', mapping(2, { updated: 'lately' }), 'badRequest', /lastUpdated/],
    ['a bad expiry', mapping(2, { expires: 'soon' }), 'badRequest', /expires/],
    ['a bad URI', mapping(2, { uri: 'no uri' }), 'badRequest', /no URI/],
    ['a bad service', mapping(2, { service: 'police' }), 'badRequest', /no service URN/],
    ['no boundary', mapping(2, { boundary: '' }), 'badRequest', /serviceBoundary/],
    ['half a boundary', mapping(2, { boundary: plot(2) + plot(3).replace('10 3', 'x') }), 'badRequest', /./],
    ['an unknown profile', mapping(2, { boundary: plot(2).replace('2d', '9d') }), 'badRequest', /profile/],
    ['a misspelt service', mapping(2).replaceAll('service>', 'Service>'), 'badRequest', /"Service"/],
    ['a URI in no namespace', mapping(2).replace('<uri>', '<uri xmlns="">'), 'badRequest', /"uri"/],
    ['broken XML', mapping(2).replace('</uri>', ''), 'badRequest', /bad XML/],
  ])('a record with %s is named, and its message changes nothing', async (_, bad, kind, cause) => {
    const { push, peers } = await guide({ peers: [{ ...TREE, sources: ['tree.example', 'guide.example'] }] });
    const reply = await push([mapping(1), bad]);
    expect(reply).toMatchObject({ error: kind, cause: expect.stringMatching(cause) });
    expect(reply.cause).toContain('"plot-2"');
    expect(await peers()).toEqual([{ name: 'tree', records: 0, refusals: 1, lastError: reply.cause }]);
  });

  test('a message has its own limit of size, whether or not it declares its length', async () => {
    const { push, send } = await guide({ maxBytes: '8KB' }, { limits: { requestBytes: '1KB' } });
    const many = Array.from({ length: 40 }, (_, n) => mapping(n));
    expect((await push(many.slice(0, 10))).error).toBeUndefined();
    expect((await push(many)).cause).toContain('sync.maxBytes');
    expect((await send([message('pushMappings', ...many)])).cause).toContain('sync.maxBytes');
  });

  test('a message that stalls gets serverTimeout', async () => {
    const { send } = await guide({ timeout: '100ms' });
    const headers = {
      'content-type': 'application/lostsync+xml',
      authorization: `Bearer ${TOKEN}`,
      'content-length': 99,
    };
    expect((await send('<', { headers })).error).toBe('serverTimeout');
  });

  test('services and a region narrow what a peer may add, replace and delete', async () => {
    const region = join(folderWith({ 'land.geojson': geoJson([{}, rectangle(10, 1, 11, 3.5)]) }), 'land.geojson');
    const narrow = { ...TREE, name: 'narrow', token: 'narrow', services: 'urn:service:sos', region };
    const { push, route } = await guide({ peers: [TREE, narrow] });
    const refusal = async (xml) => (await push(xml, narrow)).cause;
    await push(mapping(7));

    expect(await refusal(mapping(1, { service: 'urn:service:sos.fire' }))).toBeUndefined();
    expect(await refusal(mapping(2, { service: 'urn:service:counseling' }))).toMatch(/counseling/);
    expect(await refusal(mapping(3))).toMatch(/region/);
    expect(await refusal(mapping(7, { boundary: plot(2), updated: day(2) }))).toMatch(/would replace/);
    expect(await refusal(deletion(7, { updated: day(2) }))).toMatch(/would replace/);
    // Nor can it delete in advance what is yet to come.
    await push(deletion(8, { updated: day(9) }), narrow);
    await push(mapping(8));
    expect([await route(7), await route(8)]).toEqual(['sip:7@psap.example', 'sip:8@psap.example']);
  });

  test('a spike of no area does not reach far out of the region', async () => {
    const region = join(folderWith({ 'land.geojson': geoJson([{}, rectangle(10, 1, 11, 2)]) }), 'land.geojson');
    const { push } = await guide({ peers: [{ ...TREE, region }] });
    const boundary = plot(1).replace('11 2 10 2', '11 2 10.500000000001 2 10.5 9 10.5 2 10 2');
    expect((await push(mapping(1, { boundary }))).cause).toMatch(/region/);
    expect((await push(mapping(1, { boundary: boundary.replace('10.5 9', '10.5 2.001') }))).cause).toBeUndefined();
  });

  test("a narrowed peer that takes a record's id first does not keep the record out", async () => {
    const narrow = { ...TREE, name: 'narrow', token: 'narrow', services: 'urn:service:counseling' };
    const { push, route } = await guide({ peers: [TREE, narrow] });
    const [updated, service] = [day(9), narrow.services];
    await push([1, 2, 3].map((n) => mapping(n, { service, updated })).concat(deletion(2, { updated })), narrow);
    await push([mapping(1), mapping(2), mapping(3, { service, uri: 'sip:older@psap.example' })]);
    expect([await route(1), await route(2)]).toEqual(['sip:1@psap.example', 'sip:2@psap.example']);
    expect(await route(3, { service })).toBe('sip:3@psap.example');
  });

  test('a narrowed source cannot replace a record outside its services by one of the same date', async () => {
    const peer = await scriptedPeer();
    const narrow = { ...peer.entry, name: 'tree.example', token: 'narrow', services: 'urn:service:counseling' };
    const { push, route, peers } = await guide({ interval: '100ms', peers: [TREE, narrow] }, peer.trusted);
    await push(mapping(1));
    peer.mappings = [1, 2].map((n) => mapping(n, { service: narrow.services }));
    await eventually(async () => (await peers())[1].records).toBeGreaterThan(0);
    expect(await route(1)).toBe('sip:1@psap.example');
  });

  test.each([
    [{ url: 'http://peer.example/', token: 't' }, /https/],
    [{ url: 'https://user:hunter2@peer.example/', token: 't' }, /without a user/],
    [{ url: 'https://peer.example/' }, /cert or a token/],
    [{ token: 't' }, /cannot call us/],
    [{ url: 'https://peer.example/', cert: 'missing.pem' }, /missing.pem/],
    [['a', 'b'].map((host) => ({ url: `https://${host}.example/`, token: 'hunter2' })), /told apart/],
  ])('the configuration refuses the peer %j', async (peers, problem) => {
    const { message } = await settingsFrom({ name: 'guide.example', sync: { peers } }).catch((error) => error);
    expect(message).toMatch(problem);
    expect(message).not.toContain('hunter2');
  });
});
