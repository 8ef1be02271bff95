import { generateKeyPairSync } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { folderOf, LEAST, problemsOf } from './folder.js';

const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const [first, second] = rootCertificates;
const FILES = {
  'two.pem': `${first}\n${second}\n`,
  'damaged.pem': `${first}\n${second.slice(0, 200)}\n-----END CERTIFICATE-----\n`,
  'key.pem': privateKey.export({ type: 'pkcs8', format: 'pem' }),
  'locked.pem': privateKey.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'test' }),
};
const withTls = (tls) => settingsFrom({ ...LEAST, upstream: { tls } }, folderOf(FILES));

test('authorities are read as text', async () => {
  expect((await withTls({ ca: 'two.pem' })).upstreamTls).toEqual({ ca: FILES['two.pem'] });
});

test.each([
  [/tls.ca: .*no such file/, { ca: 'absent.pem' }],
  [/tls.ca: .*no PEM certificate/, { ca: 'key.pem' }],
  [/tls.ca: .*certificate 2 is damaged/, { ca: 'damaged.pem' }],
  [/tls: cert and key go together/, { cert: 'two.pem' }],
  [/tls.key: .*no PEM private key/, { cert: 'two.pem', key: 'two.pem' }],
  [/tls.key: .*passphrase/, { cert: 'two.pem', key: 'locked.pem' }],
  [/tls.key: .*not the key of/, { cert: 'two.pem', key: 'key.pem' }],
])('%s', async (problem, tls) => {
  expect(await problemsOf(withTls(tls))).toEqual([expect.stringMatching(problem)]);
});
