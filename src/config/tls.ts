/** PEM files, checked at the start so that a bad file is not first noticed in a call. */
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { InputError } from '../input/problems.js';
import { readTextFile } from '../input/text-file.js';
import type { KeyPath, Problems } from './problems.js';

export interface Tls {
  ca?: string;
  cert?: string;
  key?: string;
  ciphers?: string;
}

export function isCipherList(ciphers: string): boolean {
  try {
    return createSecureContext({ ciphers }) && ciphers !== '';
  } catch {
    return false;
  }
}

/** Replaces the absolute paths in `files` by the files' texts. `caKey` is the configuration's name for `ca`. */
export async function readTls(files: Tls, path: KeyPath, problems: Problems, caKey = 'ca'): Promise<Tls> {
  const texts: Tls = files.ciphers === undefined ? {} : { ciphers: files.ciphers };
  for (const part of ['ca', 'cert', 'key'] as const) {
    const file = files[part];
    if (file === undefined) continue;
    texts[part] = await problems.reading([...path, part === 'ca' ? caKey : part], file, async () => {
      const { text } = await readTextFile(file);
      (part === 'key' ? checkKey : checkCertificates)(text);
      return text;
    });
  }
  if ((files.cert === undefined) !== (files.key === undefined))
    problems.at(path, 'cert and key go together; give both');
  const { cert, key } = texts;
  if (cert === undefined || key === undefined) return texts;
  if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
    problems.at([...path, 'key'], `${files.key}: is not the key of the first certificate in ${files.cert}`);
    return texts;
  }
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    problems.at(path, `OpenSSL refuses cert and key: ${(error as Error).message}`);
  }
  return texts;
}

/** Parses every certificate, since Node silently skips a damaged authority. */
function checkCertificates(text: string): void {
  const blocks = text.split(/(?=-----BEGIN CERTIFICATE-----)/).filter((block) => block.includes('BEGIN CERTIFICATE-'));
  if (blocks.length === 0) throw new InputError('holds no PEM certificate');
  for (const [i, block] of blocks.entries()) {
    try {
      new X509Certificate(block);
    } catch {
      throw new InputError(`certificate ${i + 1} is damaged`);
    }
  }
}

function checkKey(text: string): void {
  if (/^(?:-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(text)) throw new InputError('is locked with a passphrase');
  try {
    createPrivateKey(text);
  } catch {
    throw new InputError('holds no PEM private key');
  }
}
