/**
 * Shapes on their way to or from a thread. A message is copied in one piece, which for thousands of small rings would
 * hold up queries. One buffer and one string are quick to send, and are made and taken apart in steps.
 */
import type { Shape } from '../../location/location.js';
import { isPolygon, type RoundShape } from '../../location/shapes/round-shapes.js';
import type { Steps } from '../../runtime/steps.js';

export interface PackedShapes {
  /** A line of JSON for each list of shapes. It has a round shape as it is, and a polygon as its rings' lengths. */
  readonly layout: string;
  readonly coordinates: Float64Array<ArrayBuffer>;
}

export function* packShapes(lists: readonly (readonly Shape[])[]): Steps<PackedShapes> {
  const rings: Float64Array[] = [];
  const lines: string[] = [];
  for (const shapes of lists) {
    const items: string[] = [];
    for (const shape of shapes) {
      if (isPolygon(shape)) for (const ring of shape.rings) rings.push(ring);
      items.push(JSON.stringify(isPolygon(shape) ? shape.rings.map(({ length }) => length) : shape));
      yield;
    }
    lines.push(`[${items.join()}]`);
  }
  const coordinates = new Float64Array(rings.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const ring of rings) {
    coordinates.set(ring, offset);
    offset += ring.length;
    yield;
  }
  return { layout: lines.join('\n'), coordinates };
}

export function* unpackShapes({ layout, coordinates }: PackedShapes): Steps<Shape[][]> {
  const lists: Shape[][] = [];
  let offset = 0;
  for (const line of layout.split('\n')) {
    const shapes: Shape[] = [];
    for (const item of JSON.parse(line) as (RoundShape | number[])[]) {
      if (!Array.isArray(item)) {
        shapes.push(item);
        continue;
      }
      const rings: Float64Array[] = [];
      for (const length of item) {
        rings.push(coordinates.slice(offset, offset + length));
        offset += length;
        yield;
      }
      shapes.push({ kind: 'Polygon', rings });
    }
    lists.push(shapes);
  }
  return lists;
}
