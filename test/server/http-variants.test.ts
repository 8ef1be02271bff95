import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { connect as connectTls } from 'node:tls';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { write } from '../../src/lost/writer.js';
import { certificate } from '../support/certificate.js';
import { exchange, service } from '../support/http.js';
import { address, findService } from '../support/places.js';
import { has } from '../support/programs.js';
import { farm, SHERIFF } from '../support/valley.js';

const COLOGNE = 'sip:cologne@psap.example';
const declaring = (encoding) => write(findService(address({ country: 'DE', A3: 'Köln' }))).replace('UTF-8', encoding);

async function postTo() {
  const { url } = await service({ coverage: [{ civic: { country: 'DE', A3: 'Köln' }, uri: COLOGNE }] });
  return async (body, headers) => (await exchange(url, { method: 'POST', body, headers })).text;
}
const labelled = (charset) => ({ 'content-type': `application/lost+xml; charset=${charset}` });

test('a byte order mark goes before the charset, and that before the XML declaration', async () => {
  const post = await postTo();
  for (const [body, headers] of [
    [Buffer.from(declaring('UTF-8'), 'latin1'), labelled('ISO-8859-1')],
    [Buffer.from(declaring('ISO-8859-1')), labelled('"utf-8"')],
    [Buffer.from(`\ufeff${declaring('UTF-8')}`), labelled('ISO-8859-1')],
    [Buffer.from(`\ufeff${declaring('UTF-8')}`, 'utf16le'), labelled('utf-8')],
    [Buffer.from(declaring('ISO-8859-1'), 'latin1'), { 'content-type': 'text/xml' }],
  ]) {
    expect(await post(body, headers)).toContain(COLOGNE);
  }
});

test('an unknown charset and a compressed query are refused with their cause', async () => {
  const post = await postTo();
  expect(await post(declaring('UTF-8'), labelled('klingon'))).toMatch(/badRequest.*klingon/);
  expect(await post(gzipSync(declaring('UTF-8')), { 'content-encoding': 'gzip' })).toMatch(/badRequest.*compressed/);
});

/** Sends a query, shuts the sending side, and gives all that comes until the resolver closes the connection. */
function askAndShut(socket) {
  const body = write(findService(farm));
  return text(socket.end(`POST / HTTP/1.1\r\nHost: a\r\nContent-Length: ${body.length}\r\n\r\n${body}`));
}
/** However busy the machine, no turn of the event loop then seems slow. */
const keepUp = () => vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 60_000);
const at = (url) => ({ host: '127.0.0.1', port: Number(new URL(url).port), allowHalfOpen: true });

test('a client that shuts its sending side gets the answer to a miss', async () => {
  const { url } = await service();
  keepUp();
  expect(await askAndShut(connect(at(url)))).toContain(SHERIFF);
});

test.skipIf(!has('openssl'))('also over TLS', async () => {
  const { cert, files } = certificate();
  const { url } = await service({ tls: files });
  keepUp();
  expect(await askAndShut(connectTls({ ...at(url), ca: cert }))).toContain(SHERIFF);
});

test('while the resolver is behind, such a client counts as hung up', async () => {
  const { url, admin } = await service();
  let now = performance.now();
  vi.spyOn(performance, 'now').mockImplementation(() => {
    now += 11;
    return now;
  });
  expect(await askAndShut(connect(at(url)))).toBe('');
  expect((await admin('GET', '/metrics')).text).toContain('lost_shed_total{reason="abandoned"} 1');
});
