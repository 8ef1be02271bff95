import { expect, test } from 'vitest';
import { TransientMap } from '../../src/runtime/transient-map.js';

test('entries stay, in their order, however many others come and go', () => {
  const map = new TransientMap();
  for (let i = 0; i < 1000; i++) {
    map.set(i, `value ${i}`);
    if (i % 300 !== 0) expect(map.delete(i)).toBe(true);
  }
  expect([...map.values()]).toEqual(['value 0', 'value 300', 'value 600', 'value 900']);
  expect([map.size, map.get(300), map.get(301), map.delete(301)]).toEqual([4, 'value 300', undefined, false]);
});

test('a loop that deletes each entry meets them all', () => {
  const map = new TransientMap();
  const keys = Array.from({ length: 500 }, (_, i) => i);
  for (const key of keys) map.set(key, key);
  const met = [];
  for (const key of map.values()) if (map.delete(key)) met.push(key);
  expect([met, map.size]).toEqual([keys, 0]);
});
