import { execSync } from 'node:child_process';
import { has, PROGRAMS } from './programs.js';

export default function setUp() {
  // Worker threads and the command run from `dist`, which must not be older than the source.
  execSync('npm run --silent build', { stdio: 'inherit' });
  for (const [program, how] of Object.entries(PROGRAMS)) {
    if (has(program)) continue;
    if (process.env.CI) throw new Error(`${program} is missing: ${how}`);
    console.log(`Skipping the tests that need ${program}. To run them: ${how}.`);
  }
}
