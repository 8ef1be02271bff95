// Two seconds of queries over mutual TLS, since wrk has no client certificates. It reports as wrk does. It shares a core
// with the servers, so it uses bare sockets, and takes a findServiceResponse's closing tag for the end of an answer.
// usage: node bench/tls-load.mjs URL kept|resumed|new CERT KEY QUERY [EXPECTED]
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createSecureContext } from 'node:tls';

const CLIENTS = 8;
const [url, connection, cert, key, query, expected = ''] = process.argv.slice(2);
const secureContext = createSecureContext({ cert: readFileSync(cert), key: readFileSync(key), ca: readFileSync(cert) });
const request = [
  'POST / HTTP/1.1',
  'Host: localhost',
  `Connection: ${connection === 'kept' ? 'keep-alive' : 'close'}`,
  'Content-Type: application/lost+xml',
  `Content-Length: ${Buffer.byteLength(query)}`,
  '',
  query,
].join('\r\n');

/** @type {Buffer | undefined} */
let session;
let answered = 0;

/** Asks on one connection: once, or if it is kept, until `end`. */
async function converse(end = 0) {
  const socket = connect({ host: '127.0.0.1', port: Number(new URL(url).port), secureContext, session });
  let answer = '';
  socket.on('session', (ticket) => {
    if (connection === 'resumed') session = ticket;
  });
  socket.on('data', (chunk) => {
    answer += chunk;
    if (!answer.includes('</findServiceResponse>')) return;
    if (!answer.includes(expected)) console.log(`Unexpected: ${answer}`);
    [answer, answered] = ['', answered + 1];
    if (connection === 'kept' && Date.now() < end) socket.write(request);
    else socket.end();
  });
  socket.setNoDelay().write(request);
  const wasOffered = session !== undefined;
  await once(socket, 'secureConnect');
  if (wasOffered && !socket.isSessionReused()) console.log('Unexpected: a session was not resumed');
  await once(socket, 'close');
}

await converse();
const end = Date.now() + 2000;
async function client() {
  while (Date.now() < end) await converse(end);
}
await Promise.all(Array.from({ length: CLIENTS }, client));
console.log(`${answered} requests in 2s`);
