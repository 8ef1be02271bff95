// The least that a Node proxy can do: pass the bytes both ways over kept connections, and read none of them.
import { Agent, createServer, request } from 'node:http';

const [port, target] = process.argv.slice(2);
const agent = new Agent({ keepAlive: true });

/**
 * @param {import('node:stream').Readable} stream
 * @param {(bytes: Buffer) => void} use
 */
function collect(stream, use) {
  /** @type {Buffer[]} */
  const chunks = [];
  stream.on('data', (chunk) => chunks.push(chunk)).on('end', () => use(Buffer.concat(chunks)));
}

createServer((incoming, outgoing) => {
  const forwarded = request(target, { method: 'POST', agent }, (reply) =>
    collect(reply, (bytes) => outgoing.end(bytes)),
  );
  collect(incoming, (bytes) => forwarded.end(bytes));
}).listen(Number(port), '127.0.0.1');
