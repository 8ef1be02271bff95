/** Signs mappings, in a worker thread. */
import { createPrivateKey } from 'node:crypto';
import { signMapping } from '../wire/signature.js';

export interface SignJobInput {
  readonly mappings: readonly string[];
  /** PEM. */
  readonly key: string;
}

export default function* signAll({ mappings, key }: SignJobInput): Generator<string[]> {
  const privateKey = createPrivateKey(key);
  yield mappings.map((xml) => signMapping(xml, privateKey));
}
