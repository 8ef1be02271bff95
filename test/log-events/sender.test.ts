import { expect, test } from 'vitest';
import { LogEventSender } from '../../src/log-events/sender.js';
import { peerOf, sentMessage } from '../../src/lost/transcript.js';
import { systemClock } from '../../src/runtime/clock.js';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/redis.js';

test('events are counted as dropped when the thread lags or dies, and a dead thread is started again', async () => {
  const [faults, url] = [[], `http://127.0.0.1:${await freePort()}/`];
  let dropped = 0;
  const sender = new LogEventSender(
    // The configuration would refuse this key, on which the thread fails as it starts.
    { urls: [url], identity: {}, dnsServers: ['127.0.0.1:9'], keys: { tls: {}, sign: { cert: '', key: 'damaged' } } },
    {
      clock: systemClock,
      onProgress: (_, { counts }) => {
        dropped += counts.dropped;
      },
      onFault: (error) => faults.push(error),
    },
  );
  const message = sentMessage(0, 'x'.repeat(2 ** 20));
  expect(message.xml).toHaveLength(256 * 1024);
  const transcript = { role: 'server', query: message, answer: message };
  // More than one batch holds.
  for (let i = 0; i < 40; i++) sender.add(transcript);
  await eventually(() => expect(dropped).toBe(80));
  sender.add(transcript);
  await eventually(() => expect([dropped, faults.length]).toEqual([82, 2]));
  await sender.close();
});

test.each([
  ['192.0.2.1', '192.0.2.1:443'],
  ['::ffff:192.0.2.1', '192.0.2.1:443'],
  ['2001:db8::1', '[2001:db8::1]:443'],
  [undefined, undefined],
])('the peer at %s is written %s', (remoteAddress, written) =>
  expect(peerOf({ remoteAddress, remotePort: 443 })).toBe(written),
);

test('a message that was sent in chunks is joined, and cut like any other', () => {
  const chunks = ['a', 'b', 'c'].map((letter) => Buffer.alloc(200 * 1024, letter));
  const { xml } = sentMessage(0, chunks);
  expect(Buffer.concat(chunks, 256 * 1024).equals(xml)).toBe(true);
});
