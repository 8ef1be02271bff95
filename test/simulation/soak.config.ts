import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { builtSource } from '../support/built-source.js';

const [first, last] = (process.env.SEEDS ?? '1-10000').split('-').map(Number);
const cores = availableParallelism();
const seedsBefore = (core) => first - 1 + Math.round(((last - first + 1) * core) / cores);

/** The long run: each core takes a share of the seeds, and every batch is printed as it ends. */
export default defineConfig({
  test: {
    globalSetup: 'test/support/setup.ts',
    reporters: 'verbose',
    maxWorkers: cores,
    projects: Array.from({ length: cores }, (_, core) => ({
      test: {
        ...builtSource,
        name: `core ${core + 1}`,
        include: ['test/simulation/simulation.test.ts'],
        env: { SEEDS: `${seedsBefore(core) + 1}-${seedsBefore(core + 1)}` },
      },
    })),
  },
});
