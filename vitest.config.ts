import { availableParallelism } from 'node:os';
import { relative } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { builtSource } from './test/support/built-source.js';
import { WORKERS } from './test/support/ports.js';
import { isQuick, testFiles } from './test/support/quick.js';

/** Leaves the quick files for last, so that no long file runs on alone at the end. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) => Number(isQuick(relative('.', moduleId)));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    ...builtSource,
    include: mode === 'quick' ? testFiles().filter(isQuick) : ['test/**/*.test.ts'],
    globalSetup: 'test/support/setup.ts',
    maxWorkers: mode === 'quick' ? availableParallelism() : WORKERS,
    sequence: { sequencer: SlowFirst },
    // Loading the source takes longer than most files' tests, so a worker loads it once for all its files.
    // What a test changes in the process is therefore put back before the next test.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    // For a busy machine, where a test can take many times as long as usual.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
}));
