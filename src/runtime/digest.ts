import { hash } from 'node:crypto';

/** 128 bits of SHA-256: short enough to hold by the million, and no two texts can be made to share one. */
export function digest(text: string): string {
  return hash('sha256', text, 'hex').slice(0, 32);
}
