import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Programs that some tests need, and how to get them. */
export const PROGRAMS = {
  'redis-server': 'apt-get install redis-server, or brew install redis',
  chromium: 'apt-get install chromium',
  xmlsec1: 'apt-get install xmlsec1, or brew install libxmlsec1',
  openssl: 'apt-get install openssl',
  kamailio: 'apt-get install kamailio kamailio-utils-modules kamailio-tls-modules',
  jq: 'apt-get install jq, or brew install jq',
  promtool: 'apt-get install prometheus',
  'systemd-analyze': 'apt-get install systemd',
};

/** Debian puts servers in a folder that is not on an ordinary user's PATH. */
const FOLDERS = [...process.env.PATH.split(delimiter), '/usr/sbin'];

export const pathOf = (program) => FOLDERS.map((folder) => join(folder, program)).find(existsSync);

export const has = (program) => pathOf(program) !== undefined;
