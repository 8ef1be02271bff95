import { spawnSync } from 'node:child_process';

/** Programs that some tests need, and how to get them. */
export const PROGRAMS = {
  'redis-server': 'apt-get install redis-server, or brew install redis',
  xmlsec1: 'apt-get install xmlsec1, or brew install libxmlsec1',
  openssl: 'apt-get install openssl',
};

export const has = (program) => spawnSync(program, ['--version']).error === undefined;
