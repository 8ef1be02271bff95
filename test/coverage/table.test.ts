import { describe, expect, test } from 'vitest';
import { address, box, circle, feature, MINUTE, NOW, point, polygon, SOS, tableOf } from './places.js';

const to = (name, more?) => ({ service: SOS, server: `${name}.example`, ...more });
const matches = (table, location, service = SOS, now = NOW) =>
  table.match(service, location, now).map(({ servers }) => servers[0].replace('.example', ''));

describe('a point', () => {
  const table = tableOf(
    { server: 'world.example' },
    to('police', { service: `${SOS}.police` }),
    feature(to('county'), box(10, 20, 11, 21), box(10.7, 20.7, 10.8, 20.8)),
    feature(to('city'), box(10.1, 20.1, 10.2, 20.2)),
    feature(to('coast', { service: `${SOS}.marine` }), box(0, 10, 20, 30)),
  );

  test('goes to the smaller area, and the other matches follow', () => {
    expect(matches(table, point(10.15, 20.15))).toEqual(['city', 'county', 'world']);
  });

  test('goes to a city inside a ring that crosses itself', () => {
    const bowTie = [
      [0, 0],
      [4, 4],
      [4, 0],
      [0, 4],
      [0, 0],
    ];
    const twisted = tableOf(feature(to('state'), bowTie), feature(to('city'), box(1.9, 0.1, 2.1, 0.3)));
    expect(matches(twisted, point(2, 0.2))).toEqual(['city', 'state']);
  });

  test('goes to the longer service before the smaller area', () => {
    expect(matches(table, point(10.15, 20.15), `${SOS}.marine`)).toEqual(['coast', 'city', 'county', 'world']);
  });

  test('goes to a region before the longer service', () => {
    expect(matches(table, point(10.5, 20.5), `${SOS}.police`)).toEqual(['county', 'police', 'world']);
  });

  test('is inside on an edge, and outside in a hole', () => {
    expect(matches(table, point(10, 20))[0]).toBe('county');
    expect(matches(table, point(10.75, 20.75))).toEqual(['world']);
  });

  test('matches services label by label, in any case', () => {
    expect(matches(table, point(10.5, 20.5), 'URN:Service:SOS.Fire')[0]).toBe('county');
    expect(matches(table, point(10.5, 20.5), `${SOS}x`)).toEqual(['world']);
  });

  test('with no service matches only records for every service', () => {
    expect(table.match(undefined, point(10.5, 20.5), NOW)).toMatchObject([{ tree: 'world.example' }]);
  });

  test('settles a tie by the order of the configuration', () => {
    const twins = [...'badc'].map((name) => feature(to(name), box(10, 20, 11, 21)));
    expect(matches(tableOf(to('z'), ...twins, to('y')), point(10.5, 20.5))).toEqual([...'badczy']);
  });

  test('matches a region of several parts once', () => {
    const coordinates = [[box(0, 0, 2, 2)], [box(1, 1, 3, 3)]];
    const islands = tableOf({ ...feature(to('islands')), geometry: { type: 'MultiPolygon', coordinates } });
    expect(matches(islands, point(1.5, 1.5))).toEqual(['islands']);
  });
});

describe('a shape', () => {
  const table = tableOf(
    to('world'),
    feature(to('west'), box(10, 20, 11, 21)),
    feature(to('east'), box(10, 21, 11, 23)),
    feature(to('city'), box(10.4, 20.4, 10.5, 20.5)),
  );

  test('goes to the side of a border that has most of it', () => {
    expect(matches(table, circle(10.5, 21.01, 5000))).toEqual(['east', 'west', 'world']);
    expect(matches(table, polygon(box(10.1, 20.5, 10.2, 21.1)))).toEqual(['west', 'east', 'world']);
  });

  test('goes to a city that has most of it, though the county holds all of it', () => {
    expect(matches(table, circle(10.45, 20.45, 6500))[0]).toBe('city');
    expect(matches(table, circle(10.45, 20.45, 20_000))[0]).toBe('west');
  });

  test('goes to a region that it barely touches before a record for everywhere', () => {
    expect(matches(table, circle(9.91, 20.5, 10_000))).toEqual(['west', 'world']);
    expect(matches(table, circle(9.9, 20.5, 10_000))).toEqual(['world']);
  });
});

describe('an address', () => {
  const table = tableOf(
    to('country', { civic: { country: 'AT' } }),
    to('town', { civic: { country: 'AT', A1: 'Kärnten', A3: 'Villach' } }),
    to('state', { civic: { country: 'AT', A1: 'Kärnten' } }),
    to('rescue', { service: `${SOS}.mountain`, civic: { country: 'AT' } }),
    feature(to('drawn', { country: 'AT' }), box(46, 9, 49, 17)),
  );
  const villach = address({ country: 'AT', A1: 'KÄRNTEN', A3: 'villach', RD: 'Hauptplatz' });

  test('goes to the longest match', () => {
    expect(matches(table, villach)).toEqual(['town', 'state', 'country']);
    expect(matches(table, address({ country: 'DE' }))).toEqual([]);
  });

  test('goes to the longer service before the longer match', () => {
    expect(matches(table, villach, `${SOS}.mountain`)[0]).toBe('rescue');
  });
});

test('a record counts from its start until just before its end', () => {
  const table = tableOf(to('interim', { effective: NOW, expire: NOW + MINUTE }));
  const counts = (now) => matches(table, point(0, 0), SOS, now).length;
  expect([NOW - 1, NOW, NOW + MINUTE - 1, NOW + MINUTE].map(counts)).toEqual([0, 1, 1, 0]);
});

test('a tree is named by its servers and by whether it is exact', () => {
  const [record] = tableOf({ server: ['A.example', 'b.example'], cache: 'exact' }).records;
  expect(record).toMatchObject({ servers: ['A.example', 'b.example'], exact: true, tree: 'a.example b.example exact' });
});

describe('services', () => {
  const table = tableOf(
    to('a', { service: `${SOS}.police.traffic` }),
    feature(to('b', { service: 'urn:service:SOS.Police' }), box(0, 0, 1, 1)),
    feature(to('c', { service: `${SOS}.fire` }), box(0, 0, 1, 1)),
    to('d', { service: 'urn:service:counseling.children' }),
    to('e', { service: `${SOS}.gas`, expire: NOW }),
  );

  test('are known with those under them, and all are known to a record without one', () => {
    expect([`${SOS}.FIRE.forest`, SOS].map((service) => table.knows(service))).toEqual([true, false]);
    expect(tableOf({ server: 'a.example' }).knows(SOS)).toBe(true);
  });

  test('are listed one level down, each once, while they are in force', () => {
    expect(table.listServices(undefined, NOW)).toEqual([SOS, 'urn:service:counseling']);
    expect(table.listServices(SOS, NOW)).toEqual([`${SOS}.police`, `${SOS}.fire`]);
  });

  test('are listed for a place', () => {
    expect(table.listAt(SOS, point(0.5, 0.5), NOW, false).services).toEqual([`${SOS}.police`, `${SOS}.fire`]);
    expect(table.listAt(SOS, point(5, 5), NOW, false).services).toEqual([`${SOS}.police`]);
  });
});
