import { expect, test } from 'vitest';
import { isUri } from '../../src/lost/names.js';

test.each([
  ['sip:a@[2001:db8::1]:5060;transport=tcp', true],
  ['sip:a@psap.example;maddr=[2001:db8::1]', true],
  ['SIPS:a@[2001:db8::1];maddr=[2001:db8::2];lr?Route=%3Csip:[2001:db8::3]%3E', true],
  ['sip:+1555;phone-context=psap.example@[2001:db8::1];user=phone', true],
  ['sip:a[2001:db8::1]@psap.example', false],
  ['sip:a@psap.example;maddr=[2001:db8::1', false],
  ['https://psap.example/?at=[2001:db8::1]', false],
])('whether %s is a URI', (uri, valid) => {
  expect(isUri(uri)).toBe(valid);
});
