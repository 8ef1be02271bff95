import { describe, expect, test } from 'vitest';
import { certificate, issuingAuthority } from '../support/certificate.js';
import { askAt, service } from '../support/http.js';
import { has } from '../support/programs.js';
import { farm, SHERIFF } from '../support/valley.js';

describe.skipIf(!has('openssl'))('with certificates', () => {
  test('clientCa may be an issuing authority without its root, whose siblings stay out', async () => {
    const [{ authority, issued, stranger }, ours] = [issuingAuthority(), certificate()];
    const { url } = await service({ tls: { ...ours.files, clientCa: authority.files.cert } });
    const askAs = ({ cert, key }) => askAt(url, farm, {}, { ca: ours.cert, cert, key });
    expect((await askAs(issued)).uri).toBe(SHERIFF);
    expect((await askAs({ ...issued, cert: issued.cert + authority.cert })).uri).toBe(SHERIFF);
    await expect(askAs(stranger)).rejects.toThrow();
  });
});
