// The least that a Node server can do: read the body, and send a fixed answer. Of several, each is sent in turn.
// With FLOOR_CERT and FLOOR_KEY it speaks mutual TLS.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';

const [port, ...files] = process.argv.slice(2);
const answers = files.map((file) => {
  const body = readFileSync(file, 'utf8');
  return {
    body,
    headers: {
      'Content-Type': 'application/lost+xml',
      'Content-Length': Buffer.byteLength(body),
      'Cache-Control': 'no-cache',
    },
  };
});
let sent = 0;
/** @type {import('node:http').RequestListener} */
const answer = (request, response) => {
  request
    .on('data', () => {})
    .on('end', () => {
      const { body, headers } = answers[sent++ % answers.length];
      response.writeHead(200, headers).end(body);
    });
};

const [cert, key] = [process.env.FLOOR_CERT, process.env.FLOOR_KEY].map((file) => file && readFileSync(file));
const server = cert ? createTlsServer({ cert, key, ca: cert, requestCert: true }, answer) : createServer(answer);
server.listen(Number(port), '127.0.0.1');
