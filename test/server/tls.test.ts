import { once } from 'node:events';
import { copyFileSync } from 'node:fs';
import { Agent, createServer } from 'node:https';
import { describe, expect, onTestFinished, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { certificate } from '../support/certificate.js';
import { askAt, service } from '../support/http.js';
import { has } from '../support/programs.js';
import { farm, SHERIFF } from '../support/valley.js';

const replace = (old, renewed) => ['cert', 'key'].map((part) => copyFileSync(renewed.files[part], old.files[part]));

describe.skipIf(!has('openssl'))('over TLS', () => {
  test('with clientCa, only clients with a certificate from it get through', async () => {
    const [ours, client, stranger] = [certificate(), certificate(), certificate()];
    const { url, admin } = await service({ tls: { ...ours.files, clientCa: client.files.cert } });
    const askAs = ({ cert, key }) => askAt(url, farm, {}, { ca: ours.cert, cert, key });
    expect((await askAs(client)).uri).toBe(SHERIFF);
    for (const other of [stranger, {}]) await expect(askAs(other)).rejects.toThrow();
    expect((await admin('GET', '/metrics')).text).toMatch(/lost_shed_total\{reason="handshake"\} [12]/);
  });

  test('only TLS 1.2 and later, and only the configured ciphers, are accepted', async () => {
    const ours = certificate();
    const { url } = await service({
      tls: { ...ours.files, ciphers: 'TLS_AES_256_GCM_SHA384:ECDHE-ECDSA-AES256-GCM-SHA384' },
    });
    const askWith = (options) => askAt(url, farm, {}, { ca: ours.cert, ...options });
    for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) expect((await askWith({ maxVersion })).uri).toBe(SHERIFF);
    await expect(askWith({ ciphers: 'TLS_AES_128_GCM_SHA256:ECDHE-ECDSA-AES128-GCM-SHA256' })).rejects.toThrow();
    await expect(askWith({ minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'ALL:@SECLEVEL=0' })).rejects.toThrow();
  });

  test('a cipher list or a key that cannot work is refused with its place', async () => {
    const config = (tls) => settingsFrom({ name: 'a.example', coverage: [{ server: 'b.example' }], tls });
    await expect(config({ ...certificate().files, ciphers: 'ROT13' })).rejects.toThrow(/tls\.ciphers.*ROT13/);
    await expect(config({ cert: certificate().files.cert, key: certificate().files.key })).rejects.toThrow(
      /tls\.key.*not the key/,
    );
  });

  test('a reload takes up a renewed certificate, keeps open connections, and moves the expiry', async () => {
    const [old, renewed] = [certificate(), certificate(undefined, 90)];
    const { url, admin, reload } = await service({ tls: old.files });
    const agent = new Agent({ keepAlive: true, ca: old.cert });
    onTestFinished(() => agent.destroy());
    const daysLeft = async () =>
      Math.round((/use="server"\} (\d+)/.exec((await admin('GET', '/metrics')).text)[1] - Date.now() / 1000) / 86_400);
    await askAt(url, farm, {}, { agent });
    expect(await daysLeft()).toBe(2);

    replace(old, renewed);
    await reload();
    expect((await askAt(url, farm, {}, { agent })).uri).toBe(SHERIFF);
    expect((await askAt(url, farm, {}, { ca: renewed.cert })).uri).toBe(SHERIFF);
    expect(await daysLeft()).toBe(90);
  });

  test('a reload also renews the certificate that upstream is shown', async () => {
    const [theirs, old, renewed] = [certificate(), certificate(), certificate()];
    const answer = `<errors xmlns="urn:ietf:params:xml:ns:lost1"><locationInvalid/></errors>`;
    const tree = createServer({ ...theirs, ca: renewed.cert, requestCert: true }, (_, response) =>
      response.end(answer),
    );
    await once(tree.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => tree.close().closeAllConnections());
    const servers = { 'tree.example': `https://127.0.0.1:${tree.address().port}/` };
    const { ask, reload } = await service({ servers, upstream: { tls: { ca: theirs.files.cert, ...old.files } } });
    expect((await ask(farm)).error).toBe('serverError');
    replace(old, renewed);
    await reload();
    expect((await ask(farm)).error).toBe('locationInvalid');
  });
});
