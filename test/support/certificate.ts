import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './folder.js';

/** A certificate, self-signed unless `issuer` is another: PEM texts in `cert` and `key`, and their paths in `files`. */
export function certificate(altName = 'IP:127.0.0.1', days = 2, { issuer, name = 'test' } = {}) {
  const folder = folderWith();
  const files = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days ${days} -subj /CN=${name}`.split(
    ' ',
  );
  if (issuer) request.push('-CA', issuer.files.cert, '-CAkey', issuer.files.key);
  execFileSync(
    'openssl',
    [...request, '-addext', `subjectAltName=${altName}`, '-keyout', files.key, '-out', files.cert],
    { stdio: 'ignore' },
  );
  return { cert: readFileSync(files.cert, 'utf8'), key: readFileSync(files.key, 'utf8'), files };
}

/** An authority that is no root, with a certificate that it issued, and one that its root issued through another. */
export function issuingAuthority(altName) {
  const issue = (name, issuer) => certificate(altName, 2, { name, issuer });
  const root = issue('root');
  const [authority, sibling] = [issue('issuing', root), issue('sibling', root)];
  const stranger = issue('stranger', sibling);
  return {
    authority,
    issued: issue('issued', authority),
    stranger: { ...stranger, cert: stranger.cert + sibling.cert + root.cert },
  };
}
