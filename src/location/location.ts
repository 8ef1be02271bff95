/** The places that a query or a boundary can name: the shapes of RFC 5491 and the addresses of RFC 5139. */

/** WGS 84 degrees, and metres above the ellipsoid. */
export interface Position {
  readonly lat: number;
  readonly lon: number;
  readonly alt?: number;
}

/** Longitude and latitude in turn, in either winding. The last pair repeats the first. */
export type Ring = Float64Array;

export interface Point {
  readonly kind: 'Point';
  readonly at: Position;
}

/** Lengths are metres, here and below. */
export interface Circle {
  readonly kind: 'Circle' | 'Sphere';
  readonly at: Position;
  readonly radius: number;
}

/** Angles are degrees clockwise from north, here and below. */
export interface Ellipse {
  readonly kind: 'Ellipse' | 'Ellipsoid';
  readonly at: Position;
  readonly major: number;
  readonly minor: number;
  readonly vertical?: number;
  readonly orientation: number;
  /** The unit that the angle came with, if that is no unit of angle. The shape is then in doubt. */
  readonly oddUnit?: string;
}

/** `at` is the tower, which lies outside the band unless `inner` is 0. */
export interface ArcBand {
  readonly kind: 'ArcBand';
  readonly at: Position;
  readonly inner: number;
  readonly outer: number;
  readonly start: number;
  readonly opening: number;
  readonly oddUnit?: string;
}

export interface Polygon {
  readonly kind: 'Polygon' | 'Prism';
  /** The outline, then its holes. */
  readonly rings: readonly Ring[];
  /** One for each position of each ring. */
  readonly altitudes?: readonly Float64Array[];
  readonly height?: number;
}

export type Shape = Point | Circle | Ellipse | ArcBand | Polygon;

export interface CivicElement {
  /** `A3` for an element of RFC 5139; `{namespace}name` for an extension (RFC 6848). */
  readonly name: string;
  readonly value: string;
  readonly lang?: string;
  /** An extension with attributes or children: `value` is then the whole element, as XML. */
  readonly markup?: true;
}

export interface CivicAddress {
  readonly kind: 'civic';
  readonly elements: readonly CivicElement[];
  readonly lang?: string;
}

export type Location = Shape | CivicAddress;

/** In degrees. Where a box crosses the 180th meridian, `east` is less than `west`. */
export interface Box {
  readonly west: number;
  readonly south: number;
  readonly east: number;
  readonly north: number;
}
