/**
 * Polygons that lie just around and just within a round shape. Each is drafted in the plane of distances and bearings
 * from the shape's position, a margin away from the curve, and then projected onto the globe with less error than that
 * margin.
 */

import { finish } from '../../runtime/steps.js';
import { unroll } from '../geometry/antimeridian.js';
import { extentOfDisc } from '../geometry/disc.js';
import { destination, MEAN_RADIUS, RADIANS, wrapLongitude } from '../geometry/geodesy.js';
import { PlanarPolygon } from '../geometry/planar-polygon.js';
import type { ArcBand, Ellipse, Position, Ring } from '../location.js';
import { EDGE_METRES, type Round, reachOf } from './round-shapes.js';

/** Sides to a full turn. They stray 0.12% from a circle. */
const SIDES = 64;
/** Scales a polygon whose vertices are on a circle so that its sides clear the circle. */
const CIRCUMSCRIBE_SCALE = 1 / Math.cos(Math.PI / SIDES);
/** The gap between the curve and the polygon, as a fraction of the shape's size. */
const MARGIN = 0.002;
/** A more slender ellipse takes its margin from its length, since its width would call for too many vertices. */
const MAX_SLENDERNESS = 100;
/** The part of the margin that an edge may stray. The rest allows for the globe shrinking the draft, by up to 30%. */
const TOLERANCE = 1 / 3;
/** Within this many metres a shape cannot hold both poles. */
const MAX_REACH = 9_000_000;
/** The middle of an edge tells how far it strays only if the edge is short: in metres, and in degrees of longitude. */
const MAX_EDGE_METRES = 250_000;
const MAX_EDGE_DEGREES = 10;

/** Metres north and east of the shape's position. */
type Offset = readonly [number, number];

export function polygonAround(round: Round): PlanarPolygon {
  const margin = marginOf(round);
  const reach = reachOf(round);
  if (reach <= MAX_REACH) {
    const draft = round.kind === 'ArcBand' ? aroundBand(round, margin) : [ellipse(round, CIRCUMSCRIBE_SCALE, margin)];
    // A band whose hole holds a pole is taken without the hole.
    const polygon = projectToGlobe(round.at, draft, margin) ?? projectToGlobe(round.at, draft.slice(0, 1), margin);
    if (polygon) return polygon;
  }
  return PlanarPolygon.rectangle(extentOfDisc(round.at, reach));
}

/** Undefined if the shape is too thin to have an inside. */
export function polygonWithin(round: Round): PlanarPolygon | undefined {
  const margin = marginOf(round);
  if (round.kind === 'ArcBand') {
    const draft = withinBand({ ...round, outer: Math.min(round.outer, MAX_REACH) }, margin);
    return draft && projectToGlobe(round.at, draft, margin);
  }
  const scale = Math.min(1, MAX_REACH / round.major) - margin / round.minor;
  return scale > 0 ? projectToGlobe(round.at, [ellipse(round, scale, 0)], margin) : undefined;
}

function marginOf(round: Round): number {
  const size = round.kind === 'ArcBand' ? round.outer : Math.max(round.minor, round.major / MAX_SLENDERNESS);
  return Math.max(MARGIN * size, 2 * EDGE_METRES);
}

/** The four quarters are pushed apart by the margin, which keeps that distance however slender the ellipse is. */
function ellipse({ major, minor, orientation }: Ellipse, scale: number, margin: number): Offset[] {
  const [north, east] = polar(orientation, 1);
  return Array.from({ length: SIDES }, (_, i) => {
    const [cos, sin] = polar((360 * (i + 0.5)) / SIDES, scale);
    const along = major * cos + Math.sign(cos) * margin;
    const across = minor * sin + Math.sign(sin) * margin;
    return [along * north - across * east, along * east + across * north];
  });
}

function aroundBand({ inner, outer, start, opening }: ArcBand, margin: number): Offset[][] {
  const end = start + opening;
  const far = (outer + margin) * CIRCUMSCRIBE_SCALE;
  const near = Math.max(inner - margin, 2 * margin);
  const holdsTower = inner - margin < near;
  const wider = angleOf(margin, near);
  if (opening + 2 * wider >= 360) return holdsTower ? [arc(0, 360, far)] : [arc(0, 360, far), arc(0, 360, near)];
  const outerArc = arc(start - angleOf(margin, far), end + angleOf(margin, far), far);
  return [[...outerArc, ...arc(end + wider, start - wider + (holdsTower ? 360 : 0), near)]];
}

function withinBand({ inner, outer, start, opening }: ArcBand, margin: number): Offset[][] | undefined {
  const far = outer - margin;
  if (opening === 360 && inner === 0) return far > 0 ? [arc(0, 360, far)] : undefined;
  // Nearer to the tower than this, the margins of the two straight sides would meet.
  const apex = margin / Math.sin(Math.min(opening / 4, 30) * RADIANS);
  const near = Math.max(inner + margin, apex) * CIRCUMSCRIBE_SCALE;
  if (near * CIRCUMSCRIBE_SCALE >= far) return undefined;
  if (opening === 360) return [arc(0, 360, far), arc(0, 360, near)];
  const end = start + opening;
  const outerArc = arc(start + angleOf(margin, far), end - angleOf(margin, far), far);
  return [[...outerArc, ...arc(end - angleOf(margin, near), start + angleOf(margin, near), near)]];
}

function arc(from: number, to: number, radius: number): Offset[] {
  const sides = Math.max(1, Math.ceil((Math.abs(to - from) / 360) * SIDES));
  const length = to - from === 360 ? sides : sides + 1;
  return Array.from({ length }, (_, i) => polar(from + ((to - from) * i) / sides, radius));
}

function angleOf(margin: number, radius: number): number {
  return Math.asin(Math.min(1, margin / radius)) / RADIANS;
}

function polar(bearing: number, radius: number): Offset {
  return [radius * Math.cos(bearing * RADIANS), radius * Math.sin(bearing * RADIANS)];
}

function projectToGlobe(at: Position, draft: readonly Offset[][], margin: number): PlanarPolygon | undefined {
  const rings = draft.map((offsets) => trace(at, offsets, TOLERANCE * margin));
  return finish(unroll(rings, at.lat < 0 ? -90 : 90));
}

/** Halves each side until an edge that is straight in latitude and longitude follows it. */
function trace(at: Position, offsets: readonly Offset[], tolerance: number): Ring {
  const place = ([north, east]: Offset) =>
    destination(at, Math.atan2(east, north) / RADIANS, Math.sqrt(north * north + east * east));
  const corners = offsets.map(place);
  const coordinates = [corners[0].lon, corners[0].lat];

  const follow = (a: Offset, from: Position, b: Offset, to: Position) => {
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]);
    if (length > tolerance) {
      const half: Offset = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
      const middle = place(half);
      if (length > MAX_EDGE_METRES || deviationOf(from, middle, to) > tolerance) {
        follow(a, from, half, middle);
        follow(half, middle, b, to);
        return;
      }
    }
    coordinates.push(to.lon, to.lat);
  };
  for (let i = 0; i < offsets.length; i++) {
    const next = (i + 1) % offsets.length;
    follow(offsets[i], corners[i], offsets[next], corners[next]);
  }
  return Float64Array.from(coordinates);
}

/** Metres from the middle of the edge to where it should be. */
function deviationOf(from: Position, middle: Position, to: Position): number {
  const eastward = wrapLongitude(to.lon - from.lon);
  if (Math.abs(eastward) > MAX_EDGE_DEGREES) return Infinity;
  const east = wrapLongitude(from.lon + eastward / 2 - middle.lon) * Math.cos(middle.lat * RADIANS);
  return Math.hypot(east, (from.lat + to.lat) / 2 - middle.lat) * RADIANS * MEAN_RADIUS;
}
