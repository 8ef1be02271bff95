import { describe, expect, test } from 'vitest';
import { address, box, circle, MINUTE, NOW, point, polygon, SOS } from './places.js';
import { island, own, tableWith, tree } from './records.js';

const rectangle = (...sides) => polygon(box(...sides));
const boundaryAt = (table, location, service = SOS, now = NOW) =>
  table.boundaryOf(table.match(service, location, now)[0], service, location, now);
async function clippedAt(table, location) {
  boundaryAt(table, location);
  await table.settled();
  return boundaryAt(table, location);
}
const held = (boundary, ...places) => places.map(([lat, lon]) => boundary.holds(point(lat, lon)));

describe('a geodetic boundary', () => {
  const county = own('county', rectangle(10, 20, 11, 21));
  const city = own('city', rectangle(10.1, 20.1, 10.2, 20.2));
  const RURAL = point(10.8, 20.8);

  test('has a hole for the city, is made once, and is found by its key', async () => {
    const table = tableWith(county, city);
    const boundary = await clippedAt(table, RURAL);
    expect(held(boundary, [10.05, 20.05], [10.15, 20.15], [10.099999, 20.15])).toEqual([true, false, true]);
    expect(boundaryAt(table, point(10.3, 20.3), `${SOS}.unheard-of`)).toBe(boundary);
    expect(table.boundaryByKey(boundary.key, NOW)).toBe(boundary);
  });

  test('does not even touch the edge of the city, which is the city’s', async () => {
    expect((await clippedAt(tableWith(county, city), RURAL)).covers(point(10.1, 20.15))).toBe(false);
  });

  test('is not given for a record that only stands behind the winner', () => {
    const table = tableWith(county, tree('city', city.region.parts));
    expect(table.boundaryOf(county, SOS, point(10.15, 20.15), NOW)).toBeUndefined();
  });

  test('is cut on both sides of the 180th meridian', async () => {
    const table = tableWith(own('sea', rectangle(0, 170, 10, -170)), own('isle', rectangle(4, 179, 6, -179)));
    const boundary = await clippedAt(table, point(1, 175));
    expect(held(boundary, [5, 175], [5, -175], [5, 179.5], [5, -179.5], [5, 0])).toEqual([
      true,
      true,
      false,
      false,
      false,
    ]);
  });

  test('of the whole globe keeps its long edges the long way round', async () => {
    const boundary = await clippedAt(tableWith(own('world', rectangle(-90, -180, 90, 180)), city), RURAL);
    expect(held(boundary, [0, 0], [-80, 179], [80, -179], [10.15, 20.15])).toEqual([true, true, true, false]);
  });

  test('is cut around a pole', async () => {
    const cap = (lat) => polygon([0, 90, 180, -90, 0].map((lon) => [lon, lat]));
    const boundary = await clippedAt(tableWith(own('arctic', cap(70)), own('pole', cap(85))), point(75, 10));
    expect(held(boundary, [75, -100], [80, 100], [87, 10], [87, -100])).toEqual([true, true, false, false]);
  });

  test('leaves out a round rival, and all that one with a crossed ring may mean', async () => {
    const bowTie = polygon([20.1, 10.1, 20.3, 10.3, 20.3, 10.1, 20.1, 10.3, 20.1, 10.1]);
    const table = tableWith(county, own('tie', bowTie), own('airport', circle(10.6, 20.3, 3000)));
    const boundary = await clippedAt(table, RURAL);
    expect(held(boundary, [10.05, 20.05], [10.2, 20.12], [10.2, 20.28], [10.6, 20.3])).toEqual([
      true,
      false,
      false,
      false,
    ]);
  });

  test('leaves out a rival that hangs on its edge by a spike, and a part that is only a line', async () => {
    const spiked = polygon([20, 10.5, 20.25, 10.5, 20.25, 10.25, 20.5, 10.5, 20, 10.5]);
    const line = [polygon([20.25, 10.4, 20.75, 10.4, 20.25, 10.4]), rectangle(0, 0, 0.1, 0.1)];
    for (const place of [spiked, line]) {
      const boundary = await clippedAt(tableWith(county, own('odd', place)), RURAL);
      expect(held(boundary, [10.05, 20.05], [10.4, 20.3])).toEqual([true, false]);
    }
  });

  test('comes without the addresses of its record', async () => {
    const table = tableWith(own('both', [rectangle(10, 20, 11, 21), address({ country: 'AT' })]));
    const boundary = await clippedAt(table, RURAL);
    expect([boundary.shapes.length, boundary.addresses.length]).toEqual([1, 0]);
    expect(table.boundaryByKey(boundary.key, NOW)).toBe(boundary);
  });
});

describe('a large boundary', () => {
  const county = own('county', polygon(island(48, 16, 1, 3000)));
  const city = own('city', polygon(island(48, 16.9, 0.3, 3000)));
  const HERE = point(48, 16.4);

  test('is a square around the caller until it is ready, and both stay to be fetched', async () => {
    const table = tableWith(county, city);
    const square = boundaryAt(table, HERE);
    expect([square.corners, square.holds(HERE), square.overlaps(city.region)]).toEqual([4, true, false]);

    await table.settled();
    const clipped = boundaryAt(table, HERE);
    expect(held(clipped, [48, 15.2], [48, 16.8])).toEqual([true, false]);
    expect([square, clipped].map(({ key }) => table.boundaryByKey(key, NOW))).toEqual([square, clipped]);
  });

  test('is the region itself once no neighbour has turned out to overlap it', async () => {
    const table = tableWith(county, own('next', polygon(island(49, 17, 0.2, 3000))));
    boundaryAt(table, HERE);
    await table.settled();
    expect(boundaryAt(table, HERE)).toBe(county.region);
  });

  test('is made for each of several that wait', async () => {
    const lats = [0, 10, 20];
    const table = tableWith(
      ...lats.flatMap((lat) => [1, 0.2].map((size) => own('a', polygon(island(lat, 0, size, 500))))),
    );
    const holes = () => lats.map((lat) => boundaryAt(table, point(lat, 0.5)).shapes[0].rings.length - 1);
    expect(holes()).toEqual([0, 0, 0]);
    await table.settled();
    expect(holes()).toEqual([1, 1, 1]);
  });

  test('stays a square if it is too much for the clipper, which is reported once', async () => {
    const table = tableWith(own('state', polygon(island(48, 16, 1, 210_000))), city);
    const failures = [];
    table.onClipFailure((failure) => failures.push(failure));
    expect((await clippedAt(table, HERE)).corners).toBe(4);
    await table.tryBoundaries(NOW);
    expect(failures).toEqual([{ origin: 'state', reason: 'size', cause: expect.stringContaining('200,000 vertices') }]);
  });

  test('is not made once the table is closed', async () => {
    const table = tableWith(county, city);
    boundaryAt(table, HERE);
    await new Promise((resume) => setImmediate(resume));
    await table.close();
    boundaryAt(table, HERE);
    await table.settled();
    expect(boundaryAt(table, HERE).corners).toBe(4);
  });
});

describe('a civic boundary', () => {
  const tirol = { country: 'AT', A1: 'Tirol' };
  const state = own('tirol', address(tirol));
  const lienz = (more?) => own('lienz', address({ ...tirol, A3: 'Lienz' }), more);
  const textAt = (table, elements) =>
    boundaryAt(table, address(elements))
      ?.addresses[0].elements.map(({ value }) => value)
      .join();

  test('takes from the caller the elements that set it apart, and no others', () => {
    const table = tableWith(state, lienz(), own('campus', address({ ...tirol, PC: '6020' })));
    const caller = { PC: '6330', ...tirol, A3: 'Kufstein', RD: 'Inngasse' };
    expect(textAt(table, caller)).toBe('AT,Tirol,Kufstein,6330');
    expect(table.boundaryByKey(boundaryAt(table, address(caller)).key, NOW)).toBeDefined();
  });

  test('is withheld from a caller who left those out', () => {
    expect([tirol, { ...tirol, A3: ' ' }].map((one) => textAt(tableWith(state, lienz()), one))).toEqual([
      undefined,
      undefined,
    ]);
  });

  test('is the region until a longer address starts', () => {
    const table = tableWith(state, lienz({ start: NOW + MINUTE }));
    const caller = address({ ...tirol, A3: 'Kufstein' });
    expect(boundaryAt(table, caller)).toBe(state.region);
    expect(table.expiryOf(state, SOS, caller, NOW)).toBe(NOW + MINUTE);
    expect([NOW, NOW + MINUTE].map((now) => table.boundaryByKey(state.region.key, now))).toEqual([
      state.region,
      undefined,
    ]);
  });
});
