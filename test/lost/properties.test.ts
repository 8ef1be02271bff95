import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LostError } from '../../src/lost/errors.js';
import { readNumbers } from '../../src/lost/read/numbers.js';
import { AnswerReader, QueryReader } from '../../src/lost/reader.js';
import { decimal } from '../../src/lost/write/place.js';
import { write } from '../../src/lost/writer.js';
import { answer, mutate, mutations, query } from './arbitraries.js';

const ENCODINGS = [
  (xml) => Buffer.from(xml),
  (xml) => Buffer.from(`\ufeff${xml}`),
  (xml) => Buffer.from(`\ufeff${xml}`, 'utf16le'),
  (xml) => Buffer.from(`\ufeff${xml}`, 'utf16le').swap16(),
];

describe.each([
  ['a query', query, () => new QueryReader()],
  ['an answer', answer, () => new AnswerReader('asked.example')],
])('%s', (_, message, newReader) => {
  const read = (...chunks) => {
    const reader = newReader();
    for (const chunk of chunks) reader.write(chunk);
    return reader.end();
  };

  test('is the same after writing and reading', () => {
    fc.assert(
      fc.property(message, (sent) => void expect(read(Buffer.from(write(sent)))).toEqual(sent)),
      { seed: 5222, numRuns: 500 },
    );
  });

  test('reads the same however its bytes are encoded and split', () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
    fc.assert(
      fc.property(message, fc.constantFrom(...ENCODINGS), sizes, (sent, encode, steps) => {
        const bytes = encode(write(sent));
        const chunks = [];
        for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
          chunks.push(bytes.subarray(at, at + steps[chunks.length % steps.length]));
        }
        expect(read(...chunks)).toEqual(sent);
      }),
      { seed: 5222, numRuns: 300 },
    );
  });

  test('once mutated gives a LoST error, or a message that can be written and read again', () => {
    let survived = 0;
    fc.assert(
      fc.property(message, mutations, (sent, changes) => {
        let mutant;
        try {
          mutant = read(mutate(write(sent), changes));
        } catch (error) {
          expect(error).toBeInstanceOf(LostError);
          return;
        }
        survived++;
        expect(read(Buffer.from(write(mutant))).type).toBe(mutant.type);
      }),
      { seed: 5222, numRuns: 3000 },
    );
    expect(survived).toBeGreaterThan(50);
  });
});

test('a number reads as Number reads it, and is written without an exponent', () => {
  fc.assert(
    fc.property(fc.double({ min: -1e7, max: 1e7, noNaN: true }), fc.nat(20), (value, places) => {
      expect(readNumbers(value.toFixed(places), 'pos')).toEqual([Number(value.toFixed(places)) + 0]);
      expect(decimal(value)).toMatch(/^-?\d+(\.\d{1,40})?$/);
      expect(Number(decimal(value))).toBe(Math.abs(value) < 1e-21 ? 0 : value);
    }),
    { seed: 5222, numRuns: 3000 },
  );
});
