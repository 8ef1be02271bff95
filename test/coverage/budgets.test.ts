/** What the table answers when a shape costs too much, and that ordinary shapes never do. */
import { expect, test } from 'vitest';
import { searchAnswer } from '../../src/coverage/search/answer.js';
import { findService } from '../support/places.js';
import { box, circle, MINUTE, NOW, point, polygon, SOS } from './places.js';
import { island, own, tableWith, tree } from './records.js';

const grid = (side, more?) =>
  Array.from({ length: side * side }, (_, i) => {
    const [lat, lon] = [Math.floor(i / side) / 10, (i % side) / 10];
    return own(`${lat},${lon}`, polygon(box(lat, lon, lat + 0.1, lon + 0.1)), more?.(i));
  });
const names = (records) => records.map(({ origin }) => origin);

test('a sector among detailed counties goes by overlap and not by its centre, from the first query on', () => {
  const counties = Array.from({ length: 25 }, (_, i) =>
    own(`county ${i}`, polygon(island(48 + Math.floor(i / 5) / 5, 16 + (i % 5) / 5, i === 7 ? 0.095 : 0.07, 6000))),
  );
  const table = tableWith(...counties, own('village', polygon(island(48.3, 16.5, 0.005, 6000))));
  const matched = names(table.match(SOS, circle(48.3, 16.5, 40_000), NOW));
  expect([matched[0], matched.at(-1)]).toEqual(['county 7', 'village']);
});

test('a circle over too many areas is routed by its centre, and by some other point if the centre has no area', () => {
  const table = tableWith(...grid(50), tree('rest'));
  expect(names(table.match(SOS, circle(2.05, 3.05, 1_000_000), NOW))).toEqual(['2,3', 'rest']);
  expect(table.match(SOS, circle(-0.5, 2.5, 1_000_000), NOW).map(({ kind }) => kind)).toEqual(['uri', 'server']);
  expect(table.listAt(undefined, circle(2.05, 3.05, 1_000_000), NOW, false).services).toEqual([SOS]);
});

test('areas of other services do not use up the budget', () => {
  const halves = [own('west', polygon(box(-5, -5, 10, 2.6))), own('east', polygon(box(-5, 2.6, 10, 10)))];
  const table = tableWith(...grid(50, () => ({ service: 'urn:service:food' })), ...halves);
  expect(names(table.match(SOS, circle(2.5, 2.5, 400_000), NOW))).toEqual(['west', 'east']);
});

test('with too many dates to try, a mapping expires at the next', () => {
  const county = own('county', polygon(box(-10, -10, 20, 20)));
  const table = tableWith(county, ...grid(40, (i) => ({ service: 'urn:service:food', start: NOW + MINUTE + i })));
  expect(table.expiryOf(county, SOS, circle(2, 2, 500_000), NOW)).toBe(NOW + MINUTE);
  expect(table.expiryOf(county, SOS, point(2.05, 2.05), NOW)).toBe(NOW + 60 * MINUTE);
});

test('a search that costs too much gets an error that names the limit, and a call is routed instead', () => {
  const sites = Array.from({ length: 5000 }, (_, i) =>
    own(`${i}`, undefined, { at: { lat: (i % 71) / 10, lon: i / 700 } }),
  );
  const spikes = Array.from({ length: 3000 }, (_, i) => [Math.floor(i / 3) / 140 + 1e-5, i % 3 === 1 ? 8 : -1]);
  const extensions = [{ namespace: 'urn:ietf:params:xml:ns:lost-ext', name: 'region', text: 'false' }];
  const query = findService(polygon([...spikes, [8, -2], [0, -2], spikes[0]]), { extensions });
  const search = (emergency) =>
    searchAnswer(tableWith(...sites), query, { source: 'guide.example', emergency, now: NOW });
  expect(search(false).exceptions).toMatchObject([
    { kind: 'badRequest', message: { text: expect.stringContaining('600,000') } },
  ]);
  expect(search(true)).toBeUndefined();
});
