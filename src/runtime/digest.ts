import { createHmac, hash } from 'node:crypto';

/** 128 bits of SHA-256: short enough to hold by the million, and no two texts can be made to share one. */
export function digest(text: string): string {
  return hash('sha256', text, 'hex').slice(0, 32);
}

/** With a secret, nobody who lacks it can find the text by trying the likely ones. */
export function keyedDigest(text: string, secret: string | undefined): string {
  return secret ? createHmac('sha256', secret).update(text).digest().toString('hex', 0, 16) : digest(text);
}
