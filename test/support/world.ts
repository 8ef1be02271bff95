import { expect, onTestFinished } from 'vitest';
import { assemble } from '../../src/assemble.js';
import { settingsFrom } from '../../src/config/load.js';
import { cacheStatusFor } from '../../src/server/lost/cache-status.js';
import { Forest } from './forest.js';
import { findService } from './places.js';
import { settle, VirtualClock } from './virtual-clock.js';

export const TREE = 'tree.example';

/**
 * A resolver on a virtual clock before a scripted forest. One script stands for `{ 'tree.example': script }`.
 * Unless the configuration says otherwise, all goes to the first server and nothing is audited.
 */
export async function world(scripts, config = {}, { clock = new VirtualClock(), ...surroundings } = {}) {
  const forest = new Forest(typeof scripts === 'function' ? { [TREE]: scripts } : scripts, clock);
  const events = [];
  const settings = await settingsFrom({
    name: 'resolver.example',
    coverage: [{ server: Object.keys(forest.scripts)[0] }],
    ...config,
    cache: { audit: 0, ...config.cache },
  });
  const report = (event) => events.push(event);
  const assembly = await assemble(settings, { clock, transport: forest, random: () => 0.5, report, ...surroundings });
  onTestFinished(async () => {
    await assembly.close();
    expect(events.filter(({ event }) => event === 'fault')).toEqual([]);
  });

  const start = async (query) => {
    const started = clock.now();
    const resolution = await assembly.resolver.resolve(query);
    const { answer, steps } = resolution;
    const mapping = answer.mappings?.[0];
    return {
      ...resolution,
      mapping,
      uri: mapping?.uris[0],
      error: answer.exceptions?.[0].kind,
      warnings: answer.warnings?.flatMap(({ exceptions }) => exceptions.map(({ kind }) => kind)),
      path: answer.path?.map(({ source }) => source),
      reason: steps.findLast(({ step }) => step === 'grade')?.reason,
      status: cacheStatusFor('resolver.example')(resolution),
      ms: clock.now() - started,
    };
  };
  const finish = (promise) => clock.until(promise).finally(settle);
  return {
    ...assembly,
    forest,
    clock,
    events,
    send: (query) => finish(start(query)),
    ask: (location, more) => finish(start(findService(location, more))),
    askAll: (locations, more) => finish(Promise.all(locations.map((location) => start(findService(location, more))))),
    /** Replaces the script of `tree.example`. */
    now(script) {
      forest.scripts[TREE] = script;
    },
  };
}
