// Caches every county of the demo's forest, and prints what that takes.
// Usage: node bench/counties.mjs
import { assemble } from '../dist/assemble.js';
import { settingsFrom } from '../dist/config/load.js';
import { startForest } from '../dist/harness/forest.js';
import { GUIDE, unitedStates } from '../dist/harness/united-states.js';
import { centreOf } from '../dist/location/measure.js';

const members = await unitedStates();
const forest = await startForest(members);
const settings = await settingsFrom({
  name: 'resolver.example',
  coverage: [{ server: GUIDE }],
  servers: forest.servers,
  cache: { audit: 0 },
});
const { resolver, cache, close } = await assemble(settings);
const counties = members.slice(1).flatMap(({ records }) => records);
for (const { region } of counties) {
  const location = region.innerLocations()[0] ?? { kind: 'Point', at: centreOf(region.shapes[0]) };
  await resolver.resolve({ type: 'findService', location, service: 'urn:service:sos', recursive: true, path: [] });
}
const { entries, bytes } = cache.usage();
console.log(JSON.stringify({ counties: counties.length, entries, cacheMB: Number((bytes / 2 ** 20).toFixed(1)) }));
await close();
await forest.close();
