import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const SEEDS = 10_000;
const cores = availableParallelism();
const seedsBefore = (core) => Math.round((SEEDS * core) / cores);

/** The long run: each core takes a share of the seeds, and every batch is printed as it ends. */
export default defineConfig({
  test: {
    globalSetup: 'test/support/setup.ts',
    reporters: 'verbose',
    maxWorkers: cores,
    projects: Array.from({ length: cores }, (_, core) => ({
      test: {
        name: `core ${core + 1}`,
        include: ['test/simulation/simulation.test.ts'],
        env: { SEEDS: `${seedsBefore(core) + 1}-${seedsBefore(core + 1)}` },
      },
    })),
  },
});
