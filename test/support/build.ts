import { execSync } from 'node:child_process';

/** Worker threads and the command run from `dist`, which must not be older than the source. */
export default function build() {
  execSync('npm run --silent build', { stdio: 'inherit' });
}
