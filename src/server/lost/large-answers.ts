/** Writes answers with large boundaries in slices. Formatting a point takes half a microsecond. */
import { LRUCache } from 'lru-cache';
import type { Region } from '../../location/region/region.js';
import type { Answer } from '../../lost/messages.js';
import { writeExpanding } from '../../lost/writer.js';
import { systemClock } from '../../runtime/clock.js';
import { inSlices, nextSlice } from '../../runtime/slices.js';
import type { Steps } from '../../runtime/steps.js';

/** Stands in for a boundary's content. XML cannot carry it, so nothing else in an answer has it. */
const GAP = '\0';
/** The text of shapes is kept for the next client. This is room for the largest that a message can bring. */
const KEPT_BYTES = 24 * 2 ** 20;
/** A smaller boundary is as quickly written again. */
const MIN_KEPT_POINTS = 500;
/** Two numbers with all their digits. */
const BYTES_PER_POINT = 40;
const BUFFER_BYTES = 64 * 1024;

export class LargeAnswers {
  /** About how much text is being written now. */
  writingBytes = 0;
  /** By `Region.key`. Clients that ask at the same time share the work. */
  readonly #shapes = new LRUCache<string, Promise<Buffer[]>>({ maxSize: KEPT_BYTES });

  /** The answer's XML in UTF-8. Other answers may share the buffers. */
  async write(answer: Answer): Promise<Buffer[]> {
    const gaps: { text: Iterable<string>; shapesOf?: Region }[] = [];
    const around = writeExpanding(answer, (text, shapesOf) => {
      gaps.push({ text, shapesOf });
      return GAP;
    }).split(GAP);
    const pieces: Iterable<string | Buffer>[] = [[around[0]]];
    for (const [i, { text, shapesOf }] of gaps.entries()) {
      const isKept = shapesOf && shapesOf.points >= MIN_KEPT_POINTS;
      pieces.push(isKept ? await this.#bytesOfShapes(shapesOf, text) : text, [around[i + 1]]);
    }
    return inSlices(systemClock, encode(pieces));
  }

  #bytesOfShapes({ key, points }: Region, text: Iterable<string>): Promise<Buffer[]> {
    const known = this.#shapes.get(key);
    if (known) return known;
    const size = BYTES_PER_POINT * points;
    this.writingBytes += size;
    const bytes = nextSlice(systemClock)
      .then(() => inSlices(systemClock, encode([text])))
      .finally(() => {
        this.writingBytes -= size;
      });
    this.#shapes.set(key, bytes, { size });
    return bytes;
  }
}

/** Gathers text into buffers of a good size to send. What is a buffer already is not copied. */
function* encode(lists: Iterable<Iterable<string | Buffer>>): Steps<Buffer[]> {
  const buffers: Buffer[] = [];
  let text = '';
  const flush = () => {
    if (text !== '') buffers.push(Buffer.from(text));
    text = '';
  };
  for (const list of lists) {
    for (const piece of list) {
      if (typeof piece === 'string') text += piece;
      if (typeof piece !== 'string' || text.length >= BUFFER_BYTES) flush();
      if (typeof piece !== 'string') buffers.push(piece);
      yield;
    }
  }
  flush();
  return buffers;
}
