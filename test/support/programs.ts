import { spawnSync } from 'node:child_process';

/** Programs that some tests need, and how to get them. */
export const PROGRAMS = {
  'redis-server': 'apt-get install redis-server, or brew install redis',
  chromium: 'apt-get install chromium',
  openssl: 'apt-get install openssl',
};

export const has = (program) => spawnSync(program, ['--version']).error === undefined;
