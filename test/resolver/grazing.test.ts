import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { broken, maps, refusing, says, silent } from '../support/forest.js';
import { circle, geoJson, rectangle } from '../support/places.js';
import { POLICE, SHERIFF } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

test('a shape that only grazes a region goes to the tree for everywhere else, and to the region if that cannot help', async () => {
  const file = join(
    folderWith({ 'town.geojson': geoJson([{ uri: POLICE }, rectangle(10, 20, 11, 21)]) }),
    'town.geojson',
  );
  const { ask, now } = await world(maps(null, SHERIFF), { coverage: [{ file }, { server: TREE }] });
  let lat = 10;
  const grazing = () => {
    lat += 0.1;
    return circle(lat, 21.02, 5000);
  };
  expect((await ask(grazing())).uri).toBe(SHERIFF);
  expect((await ask(circle(10.5, 20.99, 5000))).uri).toBe(POLICE);
  expect((await ask(grazing(), { recursive: false })).uri).toBe(POLICE);

  const defaults = maps(null, SHERIFF, { warning: 'defaultMappingReturned' });
  for (const [script, ms] of [
    [says('notFound'), 0],
    [defaults, 0],
    [broken, 0],
    [silent, 1000],
    [refusing, 0],
    [silent, 0],
  ]) {
    now(script);
    expect(await ask(grazing())).toMatchObject({ uri: POLICE, rule: 'table', ms });
  }
});
