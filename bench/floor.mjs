// The least that a Node server can do: read the body, and send a fixed answer. Of several, each is sent in turn.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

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
createServer((request, response) => {
  request
    .on('data', () => {})
    .on('end', () => {
      const { body, headers } = answers[sent++ % answers.length];
      response.writeHead(200, headers).end(body);
    });
}).listen(Number(port), '127.0.0.1');
