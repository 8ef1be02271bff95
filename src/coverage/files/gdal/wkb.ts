/** The polygons and points of a geometry as GDAL writes it for PostGIS: well-known binary, flat and little-endian. */
import { InputError } from '../../../input/problems.js';
import type { FeatureGeometry } from '../geojson/geometry.js';
import type { Reprojection } from '../geometry/degrees.js';
import { polygonsOfOutline, positionsOf } from '../geometry/polygons.js';

const [POINT, LINE, POLYGON, LAST_COLLECTION] = [1, 2, 3, 7];
/** Set in a type if the number of a coordinate system follows it. */
const HAS_SRID = 0x20000000;

export function geometryOfWkb(bytes: Buffer, reprojection: Reprojection): FeatureGeometry {
  if (bytes.length === 0) throw new InputError('has no geometry');
  const found: FeatureGeometry = { polygons: [], points: [] };
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  const integer = () => {
    at += 4;
    return view.getUint32(at - 4, true);
  };
  const positions = (count: number) => {
    const numbers = new Float64Array(2 * count);
    for (let i = 0; i < numbers.length; i++, at += 8) numbers[i] = view.getFloat64(at, true);
    if (!numbers.every(Number.isFinite)) throw new InputError('its geometry has a coordinate that is no number');
    return numbers;
  };
  // A collection's parts follow it, so all geometries can be read in a row. Each starts with a byte for its byte order.
  while (at++ < bytes.length) {
    const flagged = integer();
    if (flagged & HAS_SRID) integer();
    const type = flagged & ~HAS_SRID;
    if (type > LAST_COLLECTION) throw new InputError('its geometry is a surface in space; coverage takes polygons');
    const count = type === POINT ? 1 : integer();
    if (type === POINT) found.points.push(...positionsOf(positions(count), reprojection));
    else if (type === LINE) positions(count);
    else if (type === POLYGON) {
      const rings = Array.from({ length: count }, () => positions(integer()));
      for (const polygon of polygonsOfOutline(rings, reprojection)) found.polygons.push(polygon);
    }
  }
  return found;
}
