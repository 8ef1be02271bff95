import { FORMAT_VERSION, seal, unseal } from '../storage/format.js';

export function toText(record: object): string {
  return seal({ version: FORMAT_VERSION, ...record });
}

/** Undefined for no value, for junk, and for a version that we do not know. All three are a miss. */
export function fromText<T>(text: string | undefined, decode: (record: Record<string, unknown>) => T): T | undefined {
  if (text === undefined) return undefined;
  try {
    const record = unseal(text);
    return record.version === FORMAT_VERSION ? decode(record) : undefined;
  } catch {
    return undefined;
  }
}
