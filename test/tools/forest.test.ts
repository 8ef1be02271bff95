import { expect, test } from 'vitest';
import { findService, startForest } from '../../src/index.js';
import { geoJson, point, rectangle } from '../support/places.js';
import { CITY, COUNTIES, clientOf, fileWith, forestOf, psap, resolverBefore } from './scene.js';

const FARM = point(10.8, 20.8);
const treeOf = ({ servers }, options) => clientOf(servers['counties.forest.example'][0], options);

test('each file is a server, and a county leaves out the city that another file maps', async () => {
  const forest = await forestOf({ files: [fileWith('counties.geojson', COUNTIES), fileWith('Big City.json', CITY)] });
  const resolver = await resolverBefore(forest, { cache: { audit: 0 } });
  expect((await resolver.ask(FARM)).uri).toBe(psap('west'));
  const { uri, answer } = await resolver.ask(point(10.25, 20.25));
  expect([uri, answer.mappings[0].source]).toEqual([psap('city'), 'big-city.forest.example']);
});

test('errors come in three kinds, and again in the same order for the same seed', async () => {
  const fates = async (seed) => {
    const tree = treeOf(await forestOf({ errors: 0.5, seed }));
    const seen = [];
    while (seen.length < 40) {
      const { answer, code } = await tree.ask(findService(FARM)).catch((error) => error);
      seen.push(code ?? answer.type);
    }
    return seen;
  };
  const first = await fates(7);
  expect(new Set(first)).toEqual(new Set(['findServiceResponse', 'errors', 'HTTP_503', 'ECONNRESET']));
  expect(await fates(7)).toEqual(first);
  expect(await fates(8)).not.toEqual(first);
});

test.each([{ silence: 1 }, { latency: 600_000 }])('a forest with %o keeps its client waiting', async (faults) => {
  const tree = treeOf(await forestOf(faults), { timeout: 50 });
  await expect(tree.ask(findService(FARM))).rejects.toMatchObject({ code: 'ETIMEDOUT' });
});

test("ttl takes the place of the records' own", async () => {
  const { answer } = await treeOf(await forestOf({ ttl: 0 })).ask(findService(FARM));
  expect(answer.mappings[0].expires).toBe('NO-CACHE');
});

test('a record that names a server is refused, since it would lead out of the forest', async () => {
  const file = fileWith('states.geojson', geoJson([{ server: 'real.example' }, rectangle(0, 0, 1, 1)]));
  await expect(startForest({ files: [file] })).rejects.toThrow(/feature 1.*names a server/);
});
