// Two seconds of queries over mutual TLS, since wrk has no client certificates. It reports as wrk does.
// usage: node bench/tls-load.mjs URL kept|resumed|new CERT KEY QUERY [EXPECTED]
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:https';
import { text } from 'node:stream/consumers';
import { createSecureContext } from 'node:tls';

const [url, connection, cert, key, query, expected = ''] = process.argv.slice(2);
const secureContext = createSecureContext({ cert: readFileSync(cert), key: readFileSync(key), ca: readFileSync(cert) });
const agent = new Agent({
  secureContext,
  keepAlive: connection === 'kept',
  maxCachedSessions: connection === 'new' ? 0 : 1,
});

/** @returns {Promise<string>} */
const post = () =>
  new Promise((resolve, reject) => {
    request(url, { method: 'POST', agent }, (response) => resolve(text(response)))
      .on('error', reject)
      .end(query);
  });

await post();
const end = Date.now() + 2000;
let answered = 1;
async function client() {
  for (; Date.now() < end; answered++) {
    const answer = await post();
    if (!answer.includes(expected)) console.log(`Unexpected: ${answer}`);
  }
}
await Promise.all(Array.from({ length: 32 }, client));
console.log(`${answered} requests in 2s`);
agent.destroy();
