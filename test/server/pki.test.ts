import { describe, expect, test } from 'vitest';
import { certificate, issuingAuthority } from '../support/certificate.js';
import { askAt, service } from '../support/http.js';
import { point } from '../support/places.js';
import { has } from '../support/programs.js';
import { farm, SHERIFF } from '../support/valley.js';
import { httpServer, routes } from '../upstream/loopback.js';

describe.skipIf(!has('openssl'))('with certificates', () => {
  test('clientCa may be an issuing authority without its root, whose siblings stay out', async () => {
    const [{ authority, issued, stranger }, ours] = [issuingAuthority(), certificate()];
    const { url } = await service({ tls: { ...ours.files, clientCa: authority.files.cert } });
    const askAs = ({ cert, key }) => askAt(url, farm, {}, { ca: ours.cert, cert, key });
    expect((await askAs(issued)).uri).toBe(SHERIFF);
    expect((await askAs({ ...issued, cert: issued.cert + authority.cert })).uri).toBe(SHERIFF);
    await expect(askAs(stranger)).rejects.toThrow();
  });

  test("a reload takes up a server's own TLS, and its certificate's expiry is a metric", async () => {
    const [theirs, ours] = [certificate(), certificate('IP:127.0.0.1', 3)];
    const tree = await httpServer(routes, { ...theirs, ca: ours.cert, requestCert: true });
    const { ask, admin, change, reload } = await service({ servers: { 'tree.example': tree.url } });
    expect((await ask(point(1, 2))).error).toBe('serverError');

    change({ servers: { 'Tree.example': { urls: [tree.url], tls: { ca: theirs.files.cert, ...ours.files } } } });
    expect(await reload()).toMatchObject({ ok: true, needsRestart: [] });
    expect((await ask(point(1, 2))).uri).toBe('sip:a@psap.example');
    const { text } = await admin('GET', '/metrics');
    const expiry = /^lost_certificate_expiry_\w+\{use="upstream",server="tree.example"\} (\d+)/m.exec(text)[1];
    expect((expiry - Date.now() / 1000) / 86_400).toBeCloseTo(3, 1);
  });
});
