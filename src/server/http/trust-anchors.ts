import { X509Certificate } from 'node:crypto';

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
/** OpenSSL's note behind a certificate, in DER, that it is trusted for `clientAuth` (1.3.6.1.5.5.7.3.2). */
const TRUSTED_FOR_CLIENTS = Buffer.from('300c300a06082b06010505070302', 'hex');

/**
 * Makes each authority in a PEM text suffice for a client's certificate, also one that is no root. Node's servers
 * ignore `allowPartialTrustChain`, but take OpenSSL's `TRUSTED CERTIFICATE`, as `openssl x509 -addtrust` writes it.
 */
export function asTrustAnchors(pem: string): string {
  return pem.replace(CERTIFICATE, (block) => {
    const certificate = new X509Certificate(block);
    if (certificate.issuer === certificate.subject) return block;
    const base64 = Buffer.concat([certificate.raw, TRUSTED_FOR_CLIENTS]).toString('base64');
    const lines = base64.match(/.{1,64}/g) ?? [];
    return ['-----BEGIN TRUSTED CERTIFICATE-----', ...lines, '-----END TRUSTED CERTIFICATE-----'].join('\n');
  });
}
