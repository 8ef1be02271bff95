/** A region as polygons in the plane, for the clipper. */
import { finish } from '../../runtime/steps.js';
import { type Extent, someTurn } from '../geometry/boxes.js';
import { type FlatPolygon, intersection } from '../geometry/clipper.js';
import { hullOf } from '../geometry/hull.js';
import { PlanarPolygon } from '../geometry/planar-polygon.js';
import { partOf, type RegionPart } from './part.js';
import type { Region } from './region.js';

export const WORLD: Extent = { west: -180, south: -90, east: 180, north: 90 };

/** Polygons that together cover the region, cut at the 180th meridian so that those of any regions can be combined. */
export function flatPolygonsOf(region: Region): FlatPolygon[] {
  return laidOver(WORLD, outerPolygonsOf(region)).flatMap((polygon) => cutToWorld([polygon], polygon.extent));
}

/** Without what lies past the 180th meridian. The polygons lie within `extent`. */
export function cutToWorld(polygons: FlatPolygon[], extent: Extent): FlatPolygon[] {
  const fits = extent.west >= WORLD.west && extent.east <= WORLD.east;
  return fits ? polygons : intersection(polygons, [PlanarPolygon.rectangle(WORLD)]);
}

/** Polygons that certainly lie within the region. */
export function innerPolygonsOf(region: Region): PlanarPolygon[] {
  return partsOf(region).flatMap((part) => (part.inDoubt || part.area === 0 ? [] : (part.inner ?? [])));
}

/** Polygons that together certainly cover the region. */
export function outerPolygonsOf(region: Region): PlanarPolygon[] {
  return partsOf(region).map((part) => (part.inDoubt ? hullOf(part.outer) : part.outer));
}

export function partsOf({ shapes }: Region): RegionPart[] {
  return shapes.flatMap((shape) => finish(partOf(shape)) ?? []);
}

/** Each polygon at every turn of the globe that brings it to the extent. */
export function laidOver(extent: Extent, polygons: readonly PlanarPolygon[]): PlanarPolygon[] {
  const laid: PlanarPolygon[] = [];
  for (const polygon of polygons) {
    someTurn(polygon.extent, extent, (turn) => {
      laid.push(polygon.moved(turn));
      return false;
    });
  }
  return laid;
}
