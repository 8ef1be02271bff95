// Sends one query at a steady rate, cheaply enough for half of what a resolver takes. Latency counts from when it was due.
import { connect } from 'node:net';

const CONNECTIONS = 64;
/** Not counted: the server compiles anew for a client that it has not met. */
const SETTLING_SECONDS = 3;
const [url, perSecond, seconds, body] = process.argv.slice(2);
const rate = Number(perSecond);
const request = Buffer.from(`POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${body.length}\r\n\r\n${body}`);
const latencies = new Float64Array(rate * (SETTLING_SECONDS + Number(seconds)));
/** @type {{ due: number, socket: import('node:net').Socket }[]} */
const idle = [];
let [sent, answered, started] = [0, 0, 0];
/** @param {number} n */
const dueAt = (n) => started + (n * 1000) / rate;

function send() {
  while (started && sent < latencies.length && dueAt(sent) <= performance.now()) {
    // In turn, since the server closes a connection that stays unused.
    const connection = idle.shift();
    if (!connection) return;
    connection.due = dueAt(sent++);
    connection.socket.write(request);
  }
}

function report() {
  const counted = latencies.subarray(rate * SETTLING_SECONDS).sort();
  /** @param {number} share */
  const at = (share) => counted[Math.floor((counted.length - 1) * share)].toFixed(1);
  console.log(`median ${at(0.5)} ms, p99 ${at(0.99)} ms, longest ${at(1)} ms`);
  process.exit(0);
}

for (let i = 0; i < CONNECTIONS; i++) {
  // A hit's answer is small enough to come in one piece.
  const callback = () => {
    latencies[answered++] = performance.now() - connection.due;
    if (answered === latencies.length) report();
    idle.push(connection);
    send();
    return true;
  };
  const socket = connect(
    {
      port: Number(new URL(url).port),
      host: '127.0.0.1',
      noDelay: true,
      onread: { buffer: Buffer.alloc(4096), callback },
    },
    () => {
      if (idle.push(connection) === CONNECTIONS) started = performance.now();
    },
  );
  const connection = { socket, due: 0 };
}
setInterval(send, 1);
