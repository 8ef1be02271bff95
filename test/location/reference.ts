/** Geodesy and point-in-polygon by other methods than the product's, to check it against. */
const RAD = Math.PI / 180;
const A = 6378137;
const B = 6356752.314245;

export const wrap = (lon) => ((((lon + 180) % 360) + 360) % 360) - 180;

/** Follows a geodesic as a particle that slides on the ellipsoid without friction, by Runge-Kutta in space. */
export function travel({ lat, lon }, bearing, metres) {
  const [sinLat, cosLat, sinLon, cosLon] = [lat, lon].flatMap((angle) => [
    Math.sin(angle * RAD),
    Math.cos(angle * RAD),
  ]);
  const [east, north] = [Math.sin(bearing * RAD), Math.cos(bearing * RAD)];
  const scale = Math.hypot(A * cosLat, B * sinLat);
  let state = [
    (A * A * cosLat * cosLon) / scale,
    (A * A * cosLat * sinLon) / scale,
    (B * B * sinLat) / scale,
    -east * sinLon - north * sinLat * cosLon,
    east * cosLon - north * sinLat * sinLon,
    north * cosLat,
  ];
  const steps = Math.ceil(metres / 100_000);
  const length = metres / steps;
  const ahead = (slope, part) => state.map((value, i) => value + slope[i] * length * part);
  for (let step = 0; step < steps; step++) {
    const k1 = slopeAt(state);
    const k2 = slopeAt(ahead(k1, 0.5));
    const k3 = slopeAt(ahead(k2, 0.5));
    const k4 = slopeAt(ahead(k3, 1));
    state = ahead(
      k1.map((k, i) => k + 2 * k2[i] + 2 * k3[i] + k4[i]),
      1 / 6,
    );
  }
  const [x, y, z] = state;
  return { lat: Math.atan2(z * A * A, Math.hypot(x, y) * B * B) / RAD, lon: Math.atan2(y, x) / RAD };
}

function slopeAt([x, y, z, u, v, w]: number[]) {
  const [nx, ny, nz] = [x / (A * A), y / (A * A), z / (B * B)];
  const pull = -((u * u + v * v) / (A * A) + (w * w) / (B * B)) / (nx * nx + ny * ny + nz * nz);
  return [u, v, w, pull * nx, pull * ny, pull * nz];
}

/** The straight line through the earth, in metres. */
export function chord(a, b) {
  const [p, q] = [a, b].map(({ lat, lon }) => {
    const scale = Math.hypot(A * Math.cos(lat * RAD), B * Math.sin(lat * RAD));
    const across = (A * A * Math.cos(lat * RAD)) / scale;
    return [across * Math.cos(lon * RAD), across * Math.sin(lon * RAD), (B * B * Math.sin(lat * RAD)) / scale];
  });
  return Math.hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2]);
}

/** By the angle that the ring sweeps as seen from the position. The ring is under 180 degrees wide. */
function inRing(ring, { lat, lon }) {
  const x = wrap(lon - ring[0]);
  let swept = 0;
  for (let i = 0; i < ring.length - 2; i += 2) {
    const [ax, ay] = [wrap(ring[i] - ring[0]) - x, ring[i + 1] - lat];
    const [bx, by] = [wrap(ring[i + 2] - ring[0]) - x, ring[i + 3] - lat];
    swept += Math.atan2(ax * by - ay * bx, ax * bx + ay * by);
  }
  return Math.abs(swept) > Math.PI;
}

export function inPolygon({ rings }, position) {
  return inRing(rings[0], position) && !rings.slice(1).some((hole) => inRing(hole, position));
}

/** Positions all along the shape's rim, and on `layers - 1` smaller copies of the rim. */
export function densely(shape, count, layers = 1) {
  const parts = Array.from({ length: count }, (_, i) => i / (count - 1));
  const depths = Array.from({ length: layers }, (_, i) => 1 - i / layers);
  const { at } = shape;
  if (shape.kind === 'Point') return [at];
  if (shape.kind === 'Polygon') {
    const [ring] = shape.rings;
    return parts.map((part) => {
      const along = part * (ring.length / 2 - 1) * 0.999999;
      const [i, rest] = [2 * Math.floor(along), along % 1];
      return {
        lat: ring[i + 1] + (ring[i + 3] - ring[i + 1]) * rest,
        lon: wrap(ring[i] + wrap(ring[i + 2] - ring[i]) * rest),
      };
    });
  }
  if (shape.kind === 'ArcBand') {
    const { inner, outer, start, opening } = shape;
    const within = (around, out) => travel(at, start + opening * around, inner + (outer - inner) * out);
    return parts.flatMap((part) => [
      within(0, part),
      within(1, part),
      ...[0, ...depths].map((out) => within(part, out)),
    ]);
  }
  const { major = shape.radius, minor = shape.radius, orientation = 0 } = shape;
  return depths.flatMap((depth) =>
    parts.map((part) => {
      const [along, across] = [major * Math.cos(2 * Math.PI * part), minor * Math.sin(2 * Math.PI * part)];
      return travel(at, orientation + Math.atan2(across, along) / RAD, depth * Math.hypot(along, across));
    }),
  );
}
