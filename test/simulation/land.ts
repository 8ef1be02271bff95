/** The truth: rectangular counties, some with a town inside. It uses none of the product's geometry. */
import { jagged, polygon, rectangle } from '../support/places.js';

export const STATES = ['north.example', 'middle.example', 'south.example'];
/** In a forest of two trees, this one is asked first. It has the towns and one state, and disclaims the rest. */
export const FIRST = 'first.example';
const COLUMNS = 3;
const METRES_PER_DEGREE = 111_000;

export const inside = ([south, west, north, east], { lat, lon }) =>
  south <= lat && lat < north && west <= lon && lon < east;
export const metresBetween = (a, b) =>
  METRES_PER_DEGREE * Math.hypot(a.lat - b.lat, (a.lon - b.lon) * Math.cos((a.lat * Math.PI) / 180));
const grown = ([south, west, north, east], by) => [south - by, west - by, north + by, east + by];

export class Land {
  #chance;
  #rows;

  constructor(chance, { honest, twoTrees }) {
    this.twoTrees = twoTrees;
    this.#chance = chance;
    this.origin = { lat: chance.pick(-40, 5, 62), lon: chance.pick(-100, 20) };
    this.#rows = STATES.map((server, row) => ({
      server,
      borders: Array.from({ length: COLUMNS + 1 }, (_, column) => column),
      counties: Array.from({ length: COLUMNS }, (_, column) => ({
        name: `${row}-${column}`,
        version: 0,
        town: chance.odds(0.4),
        drawn: chance.pick(rectangle, jagged, jagged),
        lie: honest ? undefined : chance.pick(undefined, 'no hole', 'too large'),
      })),
    }));
  }

  /** Moves a border, founds or dissolves a town, or gives a county another PSAP. */
  change() {
    this.#rows = this.#rows.map((row) => ({
      ...row,
      borders: [...row.borders],
      counties: row.counties.map((county) => ({ ...county })),
    }));
    const { borders, counties } = this.#chance.pick(...this.#rows);
    const county = this.#chance.pick(...counties);
    const column = this.#chance.pick(1, 2);
    this.#chance.pick(
      () => borders.splice(column, 1, column + this.#chance.between(-0.2, 0.2)),
      () => Object.assign(county, { town: !county.town }),
      () => county.version++,
    )();
  }

  /** Who serves the position now: the URI, the true outline and hole, and the boundary that its server sends. */
  at(position, rows = this.#rows) {
    const { lat, lon } = this.origin;
    const row = Math.floor(position.lat - lat);
    const { server, borders = [], counties } = rows[row] ?? {};
    const column = borders.findLastIndex((border) => lon + border <= position.lon);
    const county = counties?.[column];
    if (!county) return undefined;
    const outline = [lat + row, lon + borders[column], lat + row + 1, lon + borders[column + 1]];
    const town = county.town ? [lat + row + 0.3, lon + column + 0.3, lat + row + 0.7, lon + column + 0.7] : undefined;
    const place = (uri, outer, hole) => ({
      server: this.twoTrees && (row === 0 || outer === town) ? FIRST : server,
      uri,
      // Clear of the edges, and of the teeth of a jagged side.
      holds: (at) => inside(grown(outer, -0.001), at) && !(hole && inside(grown(hole, 0.001), at)),
      claim: `${uri} ${outer} ${hole}`,
      shape: () => polygon(county.drawn(...outer), ...(hole ? [rectangle(...hole)] : [])),
    });
    if (town && inside(town, position)) return place(`sip:town-${county.name}@psap.example`, town);
    const uri = `sip:county-${county.name}-${county.version}@psap.example`;
    return place(uri, county.lie === 'too large' ? grown(outline, 0.15) : outline, county.lie ? undefined : town);
  }

  /** The URI for any position as things stand now, whatever changes later. */
  frozen() {
    const rows = this.#rows;
    return (position) => this.at(position, rows)?.uri;
  }

  somewhere() {
    return {
      lat: this.origin.lat + this.#chance.between(-0.1, 3.1),
      lon: this.origin.lon + this.#chance.between(-0.1, 3.1),
    };
  }

  /** A caller of any shape, and the position by which the forest routes it. */
  callerAt(at) {
    const { pick, between } = this.#chance;
    const size = pick(30, 500, 8000);
    const degrees = size / METRES_PER_DEGREE;
    const { lat, lon } = at;
    const location = pick(
      () => ({ kind: 'Point', at }),
      () => ({ kind: 'Point', at }),
      () => ({ kind: pick('Circle', 'Sphere'), at, radius: size }),
      () => ({ kind: 'Ellipse', at, major: size, minor: size / 3, orientation: between(0, 180) }),
      () => ({
        kind: 'ArcBand',
        at: { lat: lat - degrees, lon },
        inner: size * 0.7,
        outer: size * 1.3,
        start: 330,
        opening: 60,
      }),
      () => polygon(rectangle(lat - degrees, lon - degrees, lat + degrees, lon + degrees)),
      () => ({ kind: 'civic', elements: this.#addressOf(at) }),
    )();
    return { location, position: this.positionOf(location) };
  }

  positionOf(location) {
    if (location.kind === 'civic') {
      const [lat, lon] = location.elements.slice(1, 3).map(({ value }) => (Number(value) + 0.5) / 2);
      return { lat, lon };
    }
    if (location.rings) {
      const [west, south, , , east, north] = location.rings[0];
      return { lat: (south + north) / 2, lon: (west + east) / 2 };
    }
    const north = location.kind === 'ArcBand' ? (location.inner + location.outer) / 2 / METRES_PER_DEGREE : 0;
    return { lat: location.at.lat + north, lon: location.at.lon };
  }

  /**
   * The names of the cells in which the location may be counted: one, unless it is about a kilometre across or is an
   * arc band, whose centre the forest reckons a little differently.
   */
  cellsOf(location) {
    const { lat, lon } = this.positionOf(location);
    if (location.kind === 'civic') return [`civic ${lat} ${lon}`];
    const { radius, major, outer, rings } = location;
    const reach = radius ?? major ?? outer ?? (rings ? (rings[0][5] - lat) * METRES_PER_DEGREE : 0);
    const widths = reach < 400 ? ['narrow'] : reach > 1000 ? ['wide'] : ['narrow', 'wide'];
    const rows = outer ? [lat - 0.002, lat + 0.002] : [lat];
    return widths.flatMap((width) => rows.map((row) => `${width} ${Math.floor(row * 100)} ${Math.floor(lon * 100)}`));
  }

  /** A district is half a degree square, and is routed by its middle. */
  #addressOf({ lat, lon }) {
    const fields = {
      country: 'XX',
      A1: Math.floor(lat * 2),
      A3: Math.floor(lon * 2),
      RD: this.#chance.pick('High', 'Low'),
    };
    return Object.entries(fields).map(([name, value]) => ({ name, value: String(value) }));
  }
}
