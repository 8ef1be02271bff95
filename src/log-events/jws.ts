import { createPrivateKey, type KeyObject, sign, X509Certificate } from 'node:crypto';

/** PEM texts: a certificate chain with the leaf first, and the leaf's Ed448 key. */
export interface JwsKey {
  readonly cert: string;
  readonly key: string;
}

/** Makes the header and the signature of a JWS (RFC 7515). Without a key the JWS is unsecured. */
export class JwsSigner {
  /** The protected header, in base64url. */
  readonly header: string;
  readonly #key: KeyObject | undefined;

  constructor(signing: JwsKey | undefined) {
    const header = signing ? { alg: 'EdDSA', x5c: chainOf(signing.cert) } : { alg: 'none' };
    this.header = Buffer.from(JSON.stringify(header)).toString('base64url');
    this.#key = signing && createPrivateKey(signing.key);
  }

  /** Takes and gives base64url. */
  sign(payload: string): string {
    return this.#key ? sign(null, Buffer.from(`${this.header}.${payload}`), this.#key).toString('base64url') : '';
  }
}

/** Each certificate's DER in plain base64 (RFC 7515 §4.1.6). */
function chainOf(pem: string): string[] {
  const blocks = pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [];
  return blocks.map((block) => new X509Certificate(block).raw.toString('base64'));
}
