import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SOS } from '../support/places.js';
import { fileWith, forestOf, resolverBefore } from '../tools/scene.js';

test('a running resolver prefills, shows it in its metrics and log, and takes up a changed file', async () => {
  const locations = fileWith('sectors.csv', 'lat,lon\n10.5,21.5\n40,40\n');
  const resolver = await resolverBefore(await forestOf(), { cache: { prefill: { locations, rate: 1000 } } });
  const series = async () => (await resolver.admin('GET', '/metrics')).text.match(/^lost_prefill_.*/gm);
  const covered = `lost_prefill_covered_ratio{source="locations",service="${SOS}"}`;
  await expect.poll(series, { timeout: 30_000 }).toContain(`${covered} 0.5`);
  expect(await series()).toContain('lost_prefill_interval_seconds 43200');
  expect(resolver.lines).toContainEqual(expect.objectContaining({ missing: [{ row: 3, reason: 'notFound' }] }));

  writeFileSync(locations, 'lat,lon\n10.5,21.5\n');
  expect(await resolver.reload()).toMatchObject({ ok: true, changedKeys: ['cache.prefill'], needsRestart: [] });
  await expect.poll(series, { timeout: 30_000 }).toContain(`${covered} 1`);

  resolver.change({ cache: {} });
  await resolver.reload();
  expect(await series()).toBeNull();
});
