import { expect, test } from 'vitest';
import { addressPolicy } from '../../src/upstream/http/address-policy.js';

test.each([
  '127.0.0.1',
  '127.200.0.9',
  '0.0.0.0',
  '0.1.2.3',
  '169.254.7.7',
  '::1',
  '::',
  'fe80::1',
  'fe80::1%eth0',
  '::ffff:127.0.0.1',
  '::ffff:a9fe:707',
  '::7f00:1',
  '64:ff9b::7f00:1',
  '2002:7f00:1::',
  'no address',
])('%s is out of bounds', (address) => {
  expect(addressPolicy([])(address)).toBe(false);
});

test.each(['192.0.2.1', '10.1.2.3', '2001:db8::1', 'fd00::1', '::ffff:192.0.2.1', '64:ff9b::c000:201'])(
  '%s may be reached',
  (address) => {
    expect(addressPolicy([])(address)).toBe(true);
  },
);

test('what is allowed may be reached in any spelling, and nothing more', () => {
  const permits = addressPolicy(['127.0.0.0/24', 'fe80::7']);
  expect(['127.0.0.9', '::ffff:127.0.0.9', 'fe80::7'].map(permits)).toEqual([true, true, true]);
  expect(['127.0.1.9', '::1', 'fe80::8', '169.254.7.7'].map(permits)).toEqual([false, false, false, false]);
});
