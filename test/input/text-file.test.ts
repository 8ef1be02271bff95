import { expect, test } from 'vitest';
import { decodeText } from '../../src/input/text-file.js';

const TEXT = 'A1: Kärnten\nA3: Šmarje\n';

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['UTF-16 without a mark', Buffer.from(TEXT, 'utf16le')],
  ['Windows-1252', Buffer.from(TEXT.replace('Š', '\x8a'), 'latin1')],
  ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
])('%s reads the same', (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test('two encodings in one file are refused with the line', () => {
  expect(() => decodeText(Buffer.concat([Buffer.from(TEXT), Buffer.from('A3: Pörtschach', 'latin1')]))).toThrow(
    'line 3',
  );
});

test('a file that is not text is refused', () => {
  expect(() => decodeText(Buffer.from('PK\x03\x04\x14\0\0\0'))).toThrow('is not text');
});
