import { expect, test } from 'vitest';
import { readQuery } from '../../src/lost/reader.js';
import { XmlStream } from '../../src/lost/xml/stream.js';

/** A stream, and the pieces of text that its root element has been given so far. */
function reading() {
  const pieces = [];
  return { pieces, stream: new XmlStream({ open: () => ({ text: (text) => pieces.push(text) }) }) };
}

// These three rest on private fields of saxes. If they fail after an upgrade, see `handOverText`.
test('a long text is handed over before its element ends, and only once', () => {
  const { pieces, stream } = reading();
  const long = '1 '.repeat(5000);
  stream.write(Buffer.from(`<a>${long}`));
  expect(pieces).toEqual([long]);
  stream.write(Buffer.from('2</a>'));
  stream.end();
  expect(pieces).toEqual([long, '2']);
});

test('so is a long CDATA section', () => {
  const { pieces, stream } = reading();
  stream.write(Buffer.from(`<a><![CDATA[${'1 '.repeat(5000)}`));
  expect(pieces).toHaveLength(1);
  stream.write(Buffer.from('2]]></a>'));
  expect(pieces).toEqual(['1 '.repeat(5000), '2']);
});

test.each([
  [`<${'a'.repeat(1025)}/>`, 'is over 1024 characters'],
  [`<a ${'b'.repeat(1025)}=""/>`, 'is over 1024 characters'],
  [`<a xmlns:x="${'n'.repeat(2049)}"/>`, 'is over 2048 characters'],
  [`<a b="${'c'.repeat(262_145)}"/>`, 'the value of "b" is over 262144 characters'],
  [`<a ${Array.from({ length: 4097 }, (_, i) => `b${i}=""`).join(' ')}/>`, 'more than 4096 attributes'],
])('a tag past a limit is refused, and the limit named (%#)', (xml, message) => {
  expect(() => reading().stream.write(xml)).toThrow(message);
});

test('a prefix means its innermost binding, however many lie between', () => {
  const namespaces = [];
  const open = ({ namespace }) => namespaces.push(namespace) && { open };
  const others = Array.from({ length: 40 }, (_, i) => `xmlns:p${i}="urn:p"`).join(' ');
  new XmlStream({ open }).write(
    `<x:a xmlns:x="urn:1" ${others}><x:b xmlns:x="urn:2" ${others}><x:c/></x:b><x:d/></x:a>`,
  );
  expect(namespaces).toEqual(['urn:1', 'urn:2', 'urn:2', 'urn:1']);
});

test('only what lies outside of boundaries counts toward the length', () => {
  const read = (name) =>
    new XmlStream(
      { open: () => ({ open: (child) => ({ isBoundary: child.name === 'boundary' }) }) },
      { maxOtherLength: 100 },
    ).write(`<a><${name}>${'1 '.repeat(100)}</${name}><${name}>${'1 '.repeat(100)}`);
  expect(() => read('boundary')).not.toThrow();
  expect(() => read('other')).toThrow('apart from its boundaries, is over 100 characters');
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

test.each([
  ['<a xmlns:x="urn:1" xmlns:y="urn:1" x:b="" xml:lang="en" y:b=""/>', 'twice, under two prefixes'],
  ['<a xmlns:x="http://www.w3.org/XML/1998/namespace" xml:lang="en" x:lang="de"/>', 'cannot be bound'],
  ['<a xml:lang="en" xml:lang="de"/>', 'duplicate attribute'],
  ['<a xml:lang="en" x:lang="de"/>', 'is not declared'],
])('prefixed attributes are checked beside xml:lang: %s', (xml, message) => {
  expect(() => reading().stream.write(xml)).toThrow(message);
});
