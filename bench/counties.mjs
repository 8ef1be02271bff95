// Caches every county of the demo's forest, and prints what that takes.
// Usage: node bench/counties.mjs
import { assemble } from '../dist/assemble.js';
import { settingsFrom } from '../dist/config/load.js';
import { askAboutEach, countyForest } from './county-forest.mjs';

const forest = await countyForest();
const { resolver, cache, close } = await assemble(
  await settingsFrom({ name: 'resolver.example', ...forest.config, cache: { audit: 0 } }),
);
await askAboutEach(forest.counties, resolver);
const { entries, bytes } = cache.usage();
console.log({ counties: forest.counties.length, entries, cacheMB: bytes / 2 ** 20 });
await Promise.all([close(), forest.close()]);
