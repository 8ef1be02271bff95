/** RFC 6739 §8 requires signatures and gives no form. Ours is enveloped, and covers one <mapping> as a document. */
import { type BinaryLike, type KeyObject, sign, verify } from 'node:crypto';
import { ExclusiveCanonicalization, type SignatureAlgorithm, SignedXml } from 'xml-crypto';
import { XMLDSIG } from './names.js';

const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const ENVELOPED = `${XMLDSIG}enveloped-signature`;
const SHA_256 = 'http://www.w3.org/2001/04/xmlenc#sha256';

/** By code point, as Canonical XML orders names. UTF-8 keeps that order, and JavaScript's UTF-16 does not. */
function byCodePoint(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

type AttributeName = { readonly namespaceURI: string | null; readonly localName: string };

/** xml-crypto orders prefixes by locale, and attributes by namespace and name run together. */
class StandardCanonicalization extends ExclusiveCanonicalization {
  override nsCompare(a: { prefix: string }, b: { prefix: string }): number {
    return byCodePoint(a.prefix, b.prefix);
  }

  override attrCompare(a: AttributeName, b: AttributeName): 0 | 1 | -1 {
    return (byCodePoint(a.namespaceURI ?? '', b.namespaceURI ?? '') || byCodePoint(a.localName, b.localName)) as
      | 0
      | 1
      | -1;
  }
}

function methodOf(key: KeyObject): string {
  return `http://www.w3.org/2001/04/xmldsig-more#${key.asymmetricKeyType === 'ec' ? 'ecdsa' : 'rsa'}-sha256`;
}

/** Knows one key and one algorithm of each kind, so a message can choose neither its key nor a weaker algorithm. */
function engineFor(key: KeyObject, canonicalization: typeof ExclusiveCanonicalization): SignedXml {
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
  engine.CanonicalizationAlgorithms = { [EXCLUSIVE]: canonicalization, [ENVELOPED]: transforms[ENVELOPED] };
  engine.HashAlgorithms = { [SHA_256]: hashes[SHA_256] };
  engine.SignatureAlgorithms = { [method]: Method };
  return engine;
}

export function signMapping(xml: string, privateKey: KeyObject): string {
  const engine = engineFor(privateKey, StandardCanonicalization);
  engine.addReference({ xpath: '/*', isEmptyUri: true, transforms: [ENVELOPED, EXCLUSIVE], digestAlgorithm: SHA_256 });
  engine.computeSignature(xml);
  return engine.getSignedXml();
}

/** The XML that the key's holder signed, or undefined if the signature does not hold. */
export function signedPartOf(xml: string, signature: string, publicKey: KeyObject): string | undefined {
  // A source that signs with xml-crypto has its order, and such records may be in our store.
  return (
    verifiedBy(engineFor(publicKey, StandardCanonicalization), xml, signature) ??
    verifiedBy(engineFor(publicKey, ExclusiveCanonicalization), xml, signature)
  );
}

function verifiedBy(engine: SignedXml, xml: string, signature: string): string | undefined {
  try {
    engine.loadSignature(signature);
    return engine.getReferences().length === 1 && engine.checkSignature(xml)
      ? engine.getSignedReferences()[0]
      : undefined;
  } catch {
    return undefined;
  }
}
