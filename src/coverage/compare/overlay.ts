/**
 * The ground that changes its destination. The world is halved until a tile has the same rules before and after, or few
 * enough corners to lay the old map over the new. So a state is not clipped whole for each city in it.
 */
import { type Extent, intersect } from '../../location/geometry/boxes.js';
import { difference, intersection } from '../../location/geometry/clipper.js';
import { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import { WORLD } from '../../location/region/planar-polygons.js';
import { dissolve, type Ground, groundOf, km2Of, planar, polygonsOf, squareMetresOf } from '../ground.js';
import {
  type Destination,
  type RoutingRule,
  rulesThatDiffer,
  type ServiceRouting,
  sameDestination,
} from './service-routing.js';

const MAX_TILE_CORNERS = 3000;
/** In degrees, about 10 m. Halving further would not part corners that lie on top of each other. */
const MIN_TILE_SIDE = 1e-4;
/** Square metres for each degree of a polygon's extent: a width of about 1 cm. The clipper's rounding leaves less. */
const ROUNDING_AREA = 1000;
/** The share of the work that the overlay takes. The rest is joining and measuring its pieces. */
const OVERLAY_SHARE = 0.7;

interface Layer {
  readonly rule: RoutingRule;
  readonly polygons: readonly PlanarPolygon[];
}

interface Piece {
  readonly from: Destination;
  readonly to: Destination;
  readonly polygons: PlanarPolygon[];
}

interface ChangedGround extends Omit<Piece, 'polygons'> {
  /** Undefined if there are only slivers. */
  readonly ground: Ground | undefined;
  readonly slivers: { readonly count: number; readonly km2: number };
}

/** One result for each pair of destinations. `reached` is told the fraction that is done. */
export function* changedGround(
  before: ServiceRouting,
  after: ServiceRouting,
  reached: (part: number) => void,
): Generator<ChangedGround> {
  const [oldLayers, newLayers] = layersOf(before, after);
  const pairs = new Map<string, Piece>();
  let done = 0;
  const advance = (share: number) => {
    done += share;
    reached(done);
  };
  for (const piece of piecesIn(WORLD, oldLayers, newLayers, OVERLAY_SHARE, advance)) {
    const key = JSON.stringify([piece.from, piece.to]);
    const pair = pairs.get(key) ?? { ...piece, polygons: [] };
    pairs.set(key, pair);
    for (const polygon of piece.polygons) pair.polygons.push(polygon);
  }
  for (const { from, to, polygons } of pairs.values()) {
    const joined = dissolve(polygons).filter(isMoreThanRounding);
    const ground = groundOf(joined);
    const wide = new Set(ground?.polygons);
    const slivers = joined.filter((polygon) => !wide.has(polygon));
    yield { from, to, ground, slivers: { count: slivers.length, km2: km2Of(slivers) } };
    advance((1 - OVERLAY_SHARE) / pairs.size);
  }
}

/** Leaves out the rules that lie far from every rule that differs, so that their polygons are never read. */
function layersOf(before: ServiceRouting, after: ServiceRouting): Layer[][] {
  const lists = [before, after].map(({ rules }) => rules.filter(({ region }) => !region || region.shapes.length > 0));
  const differing = rulesThatDiffer(lists[0], lists[1]);
  const index = new RegionIndex<RoutingRule>();
  for (const rule of differing) if (rule.region) index.add(rule.region, rule);
  const differsEverywhere = differing.some(({ region }) => !region);
  // Equal regions share their polygons, which are then cut only once.
  const regions = new Map(lists.flat().flatMap(({ region }) => (region ? [[region.key, region]] : [])));
  return lists.map((rules) =>
    rules.flatMap((rule) => {
      if (!rule.region) return { rule, polygons: [PlanarPolygon.rectangle(WORLD)] };
      const matters = differsEverywhere || index.around(rule.region).length > 0;
      return matters ? { rule, polygons: polygonsOf(regions.get(rule.region.key) ?? rule.region) } : [];
    }),
  );
}

/** The layers are cut to the tile. `share` is the tile's part of the work, which `advance` gets as it is done. */
function* piecesIn(
  tile: Extent,
  before: readonly Layer[],
  after: readonly Layer[],
  share: number,
  advance: (share: number) => void,
): Generator<Piece> {
  if (before.length === after.length && before.every(({ rule }, i) => rule.key === after[i].rule.key)) {
    return advance(share);
  }
  const halves = halvesOf(tile);
  const corners = halves.map((half) => cornersIn(half, before) + cornersIn(half, after));
  const total = corners[0] + corners[1];
  if (total <= MAX_TILE_CORNERS || tile.east - tile.west < MIN_TILE_SIDE) {
    yield* overlay(groundWonBy(before), groundWonBy(after));
    return advance(share);
  }
  for (const [i, half] of halves.entries()) {
    const [old, next] = cutTo(half, [before, after]);
    yield* piecesIn(half, old, next, (share * corners[i]) / total, advance);
  }
}

function halvesOf(tile: Extent): Extent[] {
  const { west, south, east, north } = tile;
  const [lon, lat] = [(west + east) / 2, (south + north) / 2];
  return east - west >= north - south
    ? [
        { ...tile, east: lon },
        { ...tile, west: lon },
      ]
    : [
        { ...tile, north: lat },
        { ...tile, south: lat },
      ];
}

/** Not those on its sides, which the cutting made. */
function cornersIn({ west, south, east, north }: Extent, layers: readonly Layer[]): number {
  const margin = MIN_TILE_SIDE / 100;
  let count = 0;
  for (const ring of layers.flatMap(({ polygons }) => polygons.flatMap(({ rings }) => rings))) {
    for (let i = 2; i < ring.length; i += 2) {
      const inset = Math.min(ring[i] - west, east - ring[i], ring[i + 1] - south, north - ring[i + 1]);
      if (inset > margin) count++;
    }
  }
  return count;
}

function cutTo(tile: Extent, lists: readonly (readonly Layer[])[]): Layer[][] {
  const frame = [PlanarPolygon.rectangle(tile)];
  const cut = (polygon: PlanarPolygon): PlanarPolygon[] => {
    const { west, south, east, north } = polygon.extent;
    if (west >= tile.west && south >= tile.south && east <= tile.east && north <= tile.north) return [polygon];
    return intersect(polygon.extent, tile) ? planar(intersection([polygon], frame)) : [];
  };
  const uncut = new Set(lists.flat().map(({ polygons }) => polygons));
  const inTile = new Map([...uncut].map((polygons) => [polygons, polygons.flatMap(cut)]));
  return lists.map((layers) =>
    layers.map(({ rule, polygons }) => ({ rule, polygons: inTile.get(polygons) ?? [] })).filter(hasGround),
  );
}

/** Each layer without the ground of those before it. */
function groundWonBy(layers: readonly Layer[]): Layer[] {
  const earlier: PlanarPolygon[] = [];
  const won = layers.map(({ rule, polygons }) => {
    const rivals = near(earlier, polygons);
    for (const polygon of polygons) earlier.push(polygon);
    return { rule, polygons: rivals.length > 0 ? planar(difference(polygons, rivals)) : polygons };
  });
  return won.filter(hasGround);
}

function* overlay(before: readonly Layer[], after: readonly Layer[]): Generator<Piece> {
  for (const old of before) {
    for (const next of after) {
      const [from, to] = [old.rule.destination, next.rule.destination];
      const candidates = sameDestination(from, to) ? [] : near(next.polygons, old.polygons);
      const polygons = planar(intersection(candidates, near(old.polygons, candidates)));
      if (polygons.length > 0) yield { from, to, polygons };
    }
  }
}

function near(polygons: readonly PlanarPolygon[], others: readonly PlanarPolygon[]): PlanarPolygon[] {
  return polygons.filter(({ extent }) => others.some((other) => intersect(extent, other.extent)));
}

function hasGround({ polygons }: Layer): boolean {
  return polygons.length > 0;
}

function isMoreThanRounding(polygon: PlanarPolygon): boolean {
  const { west, south, east, north } = polygon.extent;
  return squareMetresOf(polygon) > ROUNDING_AREA * (east - west + north - south);
}
