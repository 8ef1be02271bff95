/** Records from Esri JSON: the feature set that an ArcGIS server gives for `f=json`, and that ArcGIS exports. */
import { isObject } from '../../../input/objects.js';
import { expected, InputError } from '../../../input/problems.js';
import type { CoverageRecord } from '../../records/record.js';
import { recordOfFeature } from '../columns/row-to-record.js';
import { type FeatureAccess, warnOfPartialExport } from '../geojson/features.js';
import { type FeatureGeometry, listIn, numbersOf } from '../geojson/geometry.js';
import { type FindSystem, IN_DEGREES, NO_SYSTEM, PLAIN_DEGREES, type Reprojection } from '../geometry/degrees.js';
import { polygonsOfRings, positionsOf } from '../geometry/polygons.js';
import { reprojectionOf } from '../geometry/projection.js';
import type { Source } from '../source.js';

type FeatureSet = Record<string, unknown> & { readonly features: readonly unknown[] };

export function isEsriJson(document: unknown): document is FeatureSet {
  return isObject(document) && document.type === undefined && Array.isArray(document.features);
}

export function* readEsriJson(set: FeatureSet, source: Source, access: FeatureAccess): Generator<CoverageRecord> {
  if (set.features.length === 0) throw new InputError('has no features');
  if (set.transform) throw new InputError('has rounded coordinates; fetch it without quantizationParameters');
  warnOfPartialExport(set, set.features.length, source);
  const ofSet = systemOf(set, access.findSystem);
  for (const [i, item] of set.features.entries()) {
    source.reached(i / set.features.length);
    const feature = access.open(item);
    const { attributes, geometry }: Record<string, unknown> = isObject(feature) ? feature : {};
    if (!isObject(attributes)) {
      throw new InputError(`is not GeoJSON, which has a "type", nor Esri JSON: feature ${i + 1} has no "attributes"`);
    }
    const row = { written: attributes, repeated: access.repeatedKeys(item) };
    const record = recordOfFeature(row, i + 1, source, (warn) => {
      if (!isObject(geometry)) throw new InputError('has no geometry');
      const reprojection = systemOf(geometry, access.findSystem) ?? ofSet;
      if (!reprojection) source.warn(source.name, NO_SYSTEM);
      return geometryOfEsri(geometry, reprojection ?? IN_DEGREES, warn);
    });
    if (record) yield record;
  }
}

function systemOf({ spatialReference }: Record<string, unknown>, findSystem?: FindSystem): Reprojection | undefined {
  if (!isObject(spatialReference)) return undefined;
  const { wkid, latestWkid, wkt } = spatialReference;
  const code = Number(wkid ?? latestWkid);
  if (PLAIN_DEGREES.includes(code)) return IN_DEGREES;
  if (code && findSystem) return findSystem(code);
  if (typeof wkt === 'string') return reprojectionOf(wkt);
  throw new InputError(`${expected('a known wkid as its spatialReference', wkid)}; fetch it with outSR=4326`);
}

function geometryOfEsri(
  { rings, points, x, y, curveRings }: Record<string, unknown>,
  reprojection: Reprojection,
  warn: (cause: string) => void,
): FeatureGeometry {
  if (curveRings) throw new InputError('its geometry has curves; fetch it with returnTrueCurves=false, or densify it');
  const positions = x === undefined ? listIn(points ?? [], 'positions') : [[x, y]];
  const numbers = listIn(rings ?? [], 'rings').map((ring) => numbersOf(listIn(ring, 'positions')));
  return {
    polygons: polygonsOfRings(numbers, reprojection, warn),
    points: positionsOf(numbersOf(positions), reprojection),
  };
}
