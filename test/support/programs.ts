import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/** Programs that some tests need, and how to get them. */
export const PROGRAMS = {
  'redis-server': 'apt-get install redis-server, or brew install redis',
  chromium: 'apt-get install chromium',
  xmlsec1: 'apt-get install xmlsec1, or brew install libxmlsec1',
  openssl: 'apt-get install openssl',
  kamailio: 'apt-get install kamailio kamailio-utils-modules',
  promtool: 'apt-get install prometheus',
  'systemd-analyze': 'apt-get install systemd',
};

/** Debian puts servers in a folder that is not on an ordinary user's PATH. */
export const pathOf = (program) => (existsSync(`/usr/sbin/${program}`) ? `/usr/sbin/${program}` : program);

export const has = (program) => spawnSync(pathOf(program), ['--version']).error === undefined;
