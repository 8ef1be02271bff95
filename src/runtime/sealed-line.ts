/** The line format of all that we store: JSON behind its checksum. A changed letter in a URI would still parse. */
import { crc32 } from 'node:zlib';

const CHECKSUM_LENGTH = 8;

function checksum(json: string): string {
  return crc32(json).toString(16).padStart(CHECKSUM_LENGTH, '0');
}

/** The record as one line, without a line break. */
export function seal(record: unknown): string {
  const json = JSON.stringify(record);
  return `${checksum(json)} ${json}`;
}

/** The record, or undefined if the line is damaged. */
export function unseal(line: string): unknown {
  const json = line.slice(CHECKSUM_LENGTH + 1);
  return checksum(json) === line.slice(0, CHECKSUM_LENGTH) ? JSON.parse(json) : undefined;
}
