import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './folder.js';

/** A self-signed certificate: PEM texts in `cert` and `key`, and their paths in `files`. */
export function certificate(altName = 'IP:127.0.0.1', days = 2) {
  const folder = folderWith();
  const files = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days ${days} -subj /CN=test`.split(
    ' ',
  );
  execFileSync(
    'openssl',
    [...request, '-addext', `subjectAltName=${altName}`, '-keyout', files.key, '-out', files.cert],
    { stdio: 'ignore' },
  );
  return { cert: readFileSync(files.cert, 'utf8'), key: readFileSync(files.key, 'utf8'), files };
}
