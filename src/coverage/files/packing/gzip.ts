import { gunzipSync } from 'node:zlib';
import { InputError } from '../../../input/problems.js';
import { MAX_BYTES, type SizeClass, sizeError } from '../sizes.js';

export function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Stops at the limit, since the size that a gzip file states need not be true. */
export function gunzip(bytes: Buffer, sizeClass: SizeClass): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BYTES[sizeClass] });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw sizeError('too many MB once unpacked', sizeClass);
    throw new InputError(`is a gzip file that is damaged or cut off (${message}); fetch it again`);
  }
}
