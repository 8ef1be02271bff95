import { expect, test } from 'vitest';
import { address, box, MINUTE, NOW, point, polygon, SOS } from './places.js';
import { lacking, own, tableWith, tree } from './records.js';

const rectangle = (...sides) => polygon(box(...sides));
const offer = (name, place?, more?) => tree(name, place, { service: `${SOS}.${name}`, ...more });
const mark = (service, place?) => lacking('none', place, { service });
const held = (boundary, ...places) => places.map(([lat, lon]) => boundary.holds(point(lat, lon)));
const police = offer('police', rectangle(48, 16, 49, 17));
const HERE = point(48.3, 16.5);

async function clippedList(table, location = HERE) {
  table.listAt(SOS, location, NOW, true);
  await table.settled();
  return table.listAt(SOS, location, NOW, true);
}

test('a list holds where all of its services are, and no other', async () => {
  const table = tableWith(
    police,
    offer('fire', rectangle(48, 16.2, 49, 18)),
    offer('mountain', rectangle(48.6, 16.6, 48.8, 16.8)),
  );
  const { services, boundary, expires } = await clippedList(table);
  expect([services, expires]).toEqual([[`${SOS}.police`, `${SOS}.fire`], NOW + 60 * MINUTE]);
  expect(held(boundary, [48.9, 16.9], [48.7, 16.7], [48.3, 16.1], [48.3, 17.1])).toEqual([true, false, false, false]);
  expect(table.listBoundaryByKey(boundary.key, NOW + MINUTE)).toEqual({ boundary, expires: NOW + 61 * MINUTE });
  expect(table.listAt(SOS, HERE, NOW, false)).toEqual({ services });
});

test('services with one region, or a wider one, have that region as their boundary', () => {
  const table = tableWith(police, offer('fire', police.region.parts), offer('gas', rectangle(40, 10, 50, 20)));
  expect(table.listAt(SOS, HERE, NOW, true).boundary).toBe(police.region);
});

test('a service is not listed where it is marked as not implemented, and a boundary leaves that ground out', async () => {
  const fire = offer('fire', police.region.parts);
  const table = tableWith(police, fire, mark(`${SOS}.fire`, rectangle(48.6, 16.6, 48.8, 16.8)));
  expect(await clippedList(table, point(48.7, 16.7))).toEqual({ services: [`${SOS}.police`] });
  const { services, boundary } = await clippedList(table);
  expect(services).toEqual([`${SOS}.police`, `${SOS}.fire`]);
  expect(held(boundary, [48.1, 16.1], [48.7, 16.7])).toEqual([true, false]);
});

test('a mark takes a service off the list only where the mark wins', () => {
  const listed = (...records) => tableWith(...records).listAt(SOS, HERE, NOW, false).services;
  expect(listed(police, mark(`${SOS}.police`, rectangle(40, 10, 50, 20)))).toEqual([`${SOS}.police`]);
  expect(listed(police, mark(SOS, rectangle(48.2, 16.4, 48.4, 16.6)))).toEqual([`${SOS}.police`]);
  expect(listed(offer('police'), mark(SOS, rectangle(48.2, 16.4, 48.4, 16.6)))).toEqual([]);
});

test('a service that has only marks is in no list', () => {
  const table = tableWith(police, own('county', police.region.parts), mark(`${SOS}.marine`));
  expect(table.listServices(SOS, NOW)).toEqual([`${SOS}.police`]);
  expect(table.listAt(SOS, HERE, NOW, false).services).toEqual([`${SOS}.police`]);
});

test('a list that no region bounds gets a square, less the places with more', async () => {
  const { services, boundary } = await clippedList(tableWith(police), point(47.9, 16));
  expect([services, held(boundary, [47.5, 15.5], [48.5, 16.5])]).toEqual([[], [true, false]]);
});

test('the area where the query would go to a tree is left out', async () => {
  const table = tableWith(police, tree('city', rectangle(48.6, 16.6, 48.8, 16.8)));
  expect(held((await clippedList(table)).boundary, [48.1, 16.1], [48.7, 16.7])).toEqual([true, false]);
  expect(table.listAt(SOS, point(48.7, 16.7), NOW, true).boundary).toBeUndefined();
});

test('with a tree behind, a list holds only where our own record wins', async () => {
  const table = tableWith(police, own('town', rectangle(48.2, 16.4, 48.4, 16.6)), tree('rest'));
  expect(held((await clippedList(table)).boundary, [48.25, 16.45], [48.1, 16.1])).toEqual([true, false]);
});

test('a list expires when a service ends or starts, and its key with it', () => {
  const soon = NOW + 5 * MINUTE;
  const others = [{ end: soon }, { start: soon }].flatMap((dates) =>
    [undefined, rectangle(48.2, 16.4, 48.4, 16.6)].map((place) => offer('fire', place, dates)),
  );
  for (const other of others) {
    const table = tableWith(police, other);
    const { boundary, expires } = table.listAt(SOS, HERE, NOW, true);
    expect([expires, table.listBoundaryByKey(boundary.key, soon)]).toEqual([soon, undefined]);
  }
});

test('a list lives no longer than the mappings that it names', () => {
  const listWith = (ttl) => tableWith(own('a', police.region.parts, { ttl })).listAt(undefined, HERE, NOW, true);
  expect([listWith(MINUTE).expires, listWith(0)]).toEqual([NOW + MINUTE, { services: [SOS] }]);
});

test('a civic list holds in the address that implies its services and rules out the others', () => {
  const table = tableWith(
    offer('police', address({ country: 'AT' })),
    offer('mountain', address({ country: 'AT', A1: 'Tirol' })),
  );
  const textAt = (elements) =>
    table
      .listAt(SOS, address(elements), NOW, true)
      .boundary?.addresses[0].elements.map(({ value }) => value)
      .join();
  const callers = [
    { country: 'AT', A1: 'Wien', A3: 'Wien' },
    { country: 'AT', A1: 'tirol' },
    { country: 'DE', A1: 'Bayern' },
    { country: 'AT' },
  ];
  expect(callers.map(textAt)).toEqual(['AT,Wien', 'AT,Tirol', 'DE', undefined]);
});
