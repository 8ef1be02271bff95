import { describe, expect, test } from 'vitest';
import { defaultAnswer, mappingAnswer } from '../../src/coverage/answers/mappings.js';
import { address, box, circle, feature, MINUTE, NOW, point, SOS, tableOf } from './places.js';

const psap = (name, more?) => ({ service: SOS, uri: `sip:${name}@psap.example`, ...more });
const county = (more?) => feature(psap('county', more), box(10, 20, 11, 21));
const city = (more?) => feature(psap('city', more), box(10.1, 20.1, 10.2, 20.2));
const RURAL = point(10.8, 20.8);
const URBAN = point(10.15, 20.15);

function ask(table, location, service = SOS, now = NOW) {
  const [record] = table.match(service, location, now);
  const answer = mappingAnswer(table, record, { service, location }, 'us.example', now);
  const [mapping] = answer.mappings;
  const warnings = answer.warnings.flatMap(({ exceptions }) => exceptions.map(({ kind }) => kind));
  return { ...mapping, warnings, minutes: (Date.parse(mapping.expires) - now) / MINUTE };
}

describe('a mapping', () => {
  test('has what its record says', () => {
    const table = tableOf(county({ name: 'County', number: 112, id: 'c1', updated: '2029-05-01', ttl: '10m' }));
    expect(ask(table, RURAL)).toMatchObject({
      source: 'us.example',
      sourceId: 'c1',
      lastUpdated: '2029-05-01T00:00:00Z',
      expires: '2030-01-01T00:10:00Z',
      displayNames: [{ text: 'County' }],
      service: SOS,
      uris: ['sip:county@psap.example'],
      serviceNumber: '112',
      warnings: [],
    });
  });

  test('always has a name, and an id that changes only with the record', () => {
    const [first, again, other] = [county(), county(), city()].map((one) => ask(tableOf(one), URBAN));
    expect(first).toMatchObject({ displayNames: [{ text: 'sip:county@psap.example' }], minutes: 60 });
    expect(first.sourceId).toBe(again.sourceId);
    expect(first.sourceId).not.toBe(other.sourceId);
  });

  test('for a parent service says so', () => {
    const table = tableOf(county());
    expect(ask(table, RURAL, `${SOS}.fire`)).toMatchObject({ service: SOS, warnings: ['serviceSubstitution'] });
    expect(ask(table, RURAL, SOS.toUpperCase()).warnings).toEqual([]);
  });

  test('from a record without a service is for the one asked', () => {
    const table = tableOf({ uri: 'sip:any@psap.example' });
    expect(ask(table, RURAL, `${SOS}.fire`)).toMatchObject({ service: `${SOS}.fire`, warnings: [] });
  });

  test('with no time to live is not to be cached', () => {
    expect(ask(tableOf(county({ ttl: 0 })), RURAL).expires).toBe('NO-CACHE');
  });

  test('from the fallback table is marked, has no boundary and is not to be cached', () => {
    const { mappings, warnings } = defaultAnswer(tableOf(county()).records[0], { service: `${SOS}.gas` }, 'us.example');
    expect([mappings[0].expires, mappings[0].boundary]).toEqual(['NO-CACHE', undefined]);
    expect(warnings).toMatchObject([
      { exceptions: [{ kind: 'defaultMappingReturned' }, { kind: 'serviceSubstitution' }] },
    ]);
  });
});

describe('its expiry', () => {
  const soon = NOW + 5 * MINUTE;

  test('is never past the end of its record', () => {
    expect(ask(tableOf(county({ expire: soon })), RURAL).minutes).toBe(5);
  });

  test('is never past the start of a better record anywhere in its boundary', () => {
    expect(ask(tableOf(county(), city({ effective: soon })), RURAL)).toMatchObject({ minutes: 5, boundary: {} });
  });

  test('without a boundary minds only the place asked', () => {
    const table = tableOf(psap('world'), city({ effective: soon }));
    expect([ask(table, URBAN).minutes, ask(table, RURAL).minutes]).toEqual([5, 60]);
  });

  test('does not mind a record that will lose, or that is for another service', () => {
    const table = tableOf(city(), county({ effective: soon }), city({ service: `${SOS}.fire`, effective: soon }));
    expect(ask(table, URBAN).minutes).toBe(60);
  });

  test('minds a neighbour that will have most of the shape', () => {
    const table = tableOf(county(), feature(psap('east', { effective: soon }), box(10, 21, 11, 25)));
    expect(ask(table, circle(10.5, 21.01, 5000))).toMatchObject({ uris: ['sip:county@psap.example'], minutes: 5 });
  });
});

describe('its boundary', () => {
  test('is the region, also beside a smaller neighbour', () => {
    const table = tableOf(county(), feature(psap('east'), box(10, 21, 11, 21.5)));
    expect(ask(table, RURAL).boundary).toBe(table.records[0].region);
  });

  test('leaves out a better record inside, be it a tree', () => {
    const table = tableOf(county(), city());
    expect(ask(table, RURAL).boundary.holds(URBAN)).toBe(false);
    expect(ask(table, URBAN).boundary).toBe(table.records[1].region);
    expect(ask(tableOf(county(), city({ uri: null, server: 'city.example' })), RURAL).boundary.holds(URBAN)).toBe(
      false,
    );
  });

  test('depends on the service asked', () => {
    const table = tableOf(county(), city({ service: `${SOS}.fire` }));
    const hasCity = (service) => ask(table, RURAL, service).boundary.holds(URBAN);
    expect([SOS, `${SOS}.fire`, `${SOS}.gas`].map(hasCity)).toEqual([true, false, true]);
  });

  test('follows the dates of the better record', () => {
    const table = tableOf(county(), city({ effective: NOW + MINUTE, expire: NOW + 2 * MINUTE }));
    const hasCity = (minutes) => ask(table, RURAL, SOS, NOW + minutes * MINUTE).boundary.holds(URBAN);
    expect([0, 1, 2].map(hasCity)).toEqual([true, false, true]);
  });

  test('is withheld where a longer address could also match', () => {
    const tirol = { country: 'AT', A1: 'Tirol' };
    const boundaryBeside = (civic) =>
      ask(tableOf(psap('tirol', { civic: tirol }), psap('other', { civic })), address(tirol)).boundary;
    expect(boundaryBeside({ country: 'AT', A3: 'Lienz', PC: '9900' })).toBeUndefined();
    expect(boundaryBeside({ country: 'AT', A1: 'Wien', A3: 'Wien' })).toBeDefined();
    expect(boundaryBeside({ country: 'AT' })).toBeDefined();
  });

  test('is found by its key in a table loaded afresh, unless it is cut or has ended', async () => {
    const load = () => tableOf(county(), city({ expire: NOW + MINUTE }));
    const [countyKey, cityKey] = load().records.map(({ region }) => region.key);
    const found = async (now) => {
      const table = load();
      await table.tryBoundaries(now);
      return [countyKey, cityKey, 'other'].map((key) => table.boundaryByKey(key, now)?.key);
    };
    expect(await found(NOW)).toEqual([undefined, cityKey, undefined]);
    expect(await found(NOW + MINUTE)).toEqual([countyKey, undefined, undefined]);
  });
});
