import { expect, test } from 'vitest';
import { readQuery } from '../../src/lost/reader.js';
import { XmlStream } from '../../src/lost/xml/stream.js';

/** A stream, and the pieces of text that its root element has been given so far. */
function reading() {
  const pieces = [];
  return { pieces, stream: new XmlStream({ open: () => ({ text: (text) => pieces.push(text) }) }) };
}

// These two rest on private fields of saxes. If they fail after an upgrade, see `handOverText`.
test('a long text is handed over before its element ends, and only once', () => {
  const { pieces, stream } = reading();
  const long = '1 '.repeat(5000);
  stream.write(Buffer.from(`<a>${long}`));
  expect(pieces).toEqual([long]);
  stream.write(Buffer.from('2</a>'));
  stream.end();
  expect(pieces).toEqual([long, '2']);
});

test.each([
  ['a comment', '<a><!--', '--></a>'],
  ['an attribute', '<a><b c="', '"/></a>'],
  ['a processing instruction', '<a><?b ', '?></a>'],
])('%s that is as long is not taken for text', (_, start, end) => {
  const { pieces, stream } = reading();
  stream.write(Buffer.from(start + '1 '.repeat(5000)));
  stream.write(Buffer.from(end));
  stream.end();
  expect(pieces).toEqual([]);
});

test('messages that arrive at once, split within a character, keep their own text', () => {
  readQuery(Buffer.from('<listServices xmlns="urn:ietf:params:xml:ns:lost1"/>'));
  const messages = ['ü', '€'].map((text) => ({ ...reading(), bytes: Buffer.from(`<a>${text}</a>`) }));
  for (const { stream, bytes } of messages) stream.write(bytes.subarray(0, 4));
  for (const { stream, bytes } of messages) {
    stream.write(bytes.subarray(4));
    stream.end();
  }
  expect(messages.map(({ pieces }) => pieces)).toEqual([['ü'], ['€']]);
});

test('a message that ends within a character is refused', () => {
  const { stream } = reading();
  stream.write(Buffer.from('<a/>\xc3', 'latin1'));
  expect(() => stream.end()).toThrow('not valid UTF-8');
});

test('Windows-1252 is not read as Latin-1', () => {
  const { pieces, stream } = reading();
  stream.write(Buffer.from('<?xml version="1.0" encoding="windows-1252"?><a>\x8amarje</a>', 'latin1'));
  expect(pieces).toEqual(['Šmarje']);
});
