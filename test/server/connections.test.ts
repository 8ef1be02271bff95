import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { ClientConnections } from '../../src/server/http/connections.js';

class FakeSocket extends EventEmitter {
  remoteAddress = '127.0.0.1';
  localAddress = '127.0.0.1';
  destroyed = false;

  constructor(remotePort) {
    super();
    this.remotePort = remotePort;
  }

  destroy() {
    this.destroyed = true;
    queueMicrotask(() => this.emit('close'));
  }
}

test("a connection is closed when its client's port comes again, and the new one stays", async () => {
  const connections = new ClientConnections(10, () => {});
  const sockets = [40_000, 40_001, 40_000].map((port) => new FakeSocket(port));
  for (const socket of sockets) connections.accept(socket);
  await Promise.resolve();
  expect(sockets.map(({ destroyed }) => destroyed)).toEqual([true, false, false]);
  expect(connections.size).toBe(2);

  connections.close(true);
  expect(sockets.map(({ destroyed }) => destroyed)).toEqual([true, true, true]);
});
