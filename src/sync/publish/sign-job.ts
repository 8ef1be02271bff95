/** Signs mappings, in a worker thread. */
import { createPrivateKey } from 'node:crypto';
import { signMapping } from '../wire/signature.js';

export interface SignOrder {
  readonly mappings: readonly string[];
  /** PEM. */
  readonly key: string;
}

export default function* signAll({ mappings, key }: SignOrder): Generator<string[]> {
  const privateKey = createPrivateKey(key);
  yield mappings.map((xml) => signMapping(xml, privateKey));
}
