/** RFC 6739 §8 requires signatures and gives no form. Ours is enveloped, and covers one <mapping> as a document. */
import { type BinaryLike, type KeyObject, sign, verify } from 'node:crypto';
import { type SignatureAlgorithm, SignedXml } from 'xml-crypto';
import { XMLDSIG } from './names.js';

const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const ENVELOPED = `${XMLDSIG}enveloped-signature`;
const SHA_256 = 'http://www.w3.org/2001/04/xmlenc#sha256';

function methodOf(key: KeyObject): string {
  return `http://www.w3.org/2001/04/xmldsig-more#${key.asymmetricKeyType === 'ec' ? 'ecdsa' : 'rsa'}-sha256`;
}

/** Knows one key and one algorithm of each kind, so a message can choose neither its key nor a weaker algorithm. */
function engineFor(key: KeyObject): SignedXml {
  const method = methodOf(key);
  // XML signatures have ECDSA's two numbers side by side, not in DER.
  const keyed = { key, dsaEncoding: 'ieee-p1363' } as const;
  class Method implements SignatureAlgorithm {
    getAlgorithmName = () => method;
    getSignature = (info: BinaryLike) => sign('sha256', Buffer.from(String(info)), keyed).toString('base64');
    verifySignature = (info: string, _: unknown, value: string) =>
      verify('sha256', Buffer.from(info), keyed, Buffer.from(value, 'base64'));
  }
  const engine = new SignedXml({ privateKey: key, signatureAlgorithm: method, canonicalizationAlgorithm: EXCLUSIVE });
  const { CanonicalizationAlgorithms: transforms, HashAlgorithms: hashes } = engine;
  engine.CanonicalizationAlgorithms = { [EXCLUSIVE]: transforms[EXCLUSIVE], [ENVELOPED]: transforms[ENVELOPED] };
  engine.HashAlgorithms = { [SHA_256]: hashes[SHA_256] };
  engine.SignatureAlgorithms = { [method]: Method };
  return engine;
}

export function signMapping(xml: string, privateKey: KeyObject): string {
  const engine = engineFor(privateKey);
  engine.addReference({ xpath: '/*', isEmptyUri: true, transforms: [ENVELOPED, EXCLUSIVE], digestAlgorithm: SHA_256 });
  engine.computeSignature(xml);
  return engine.getSignedXml();
}

/** The XML that the key's holder signed, or undefined if the signature does not hold. */
export function signedPartOf(xml: string, signature: string, publicKey: KeyObject): string | undefined {
  const engine = engineFor(publicKey);
  try {
    engine.loadSignature(signature);
    return engine.getReferences().length === 1 && engine.checkSignature(xml)
      ? engine.getSignedReferences()[0]
      : undefined;
  } catch {
    return undefined;
  }
}
