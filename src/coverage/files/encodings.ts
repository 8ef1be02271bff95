/** Text from before Unicode, which spreadsheets and Shapefiles still write. */
import { InputError, show } from '../../input/problems.js';
import { decodeWindows1252, guessWindows1252, type LegacyDecoder } from '../../input/text-file.js';
import type { Source } from './source.js';

/** Windows' numbers for the code pages that have other names on the web. */
const CODE_PAGES: Readonly<Record<string, string>> = {
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  866: 'ibm866',
  65001: 'utf-8',
};

/** Letters enough to know a word by. */
const WORD = 20;

/** The standard name, also of what a `.cpg` holds: `1250`, `ANSI 1251`, `88592`. */
export function encodingOf(label: string): string | undefined {
  const number = /^(?:ansi|cp|oem|iso)?[ -]?(\d[\d-]*)$/i.exec(label)?.[1].replace('-', '');
  const numbered =
    number && (CODE_PAGES[number] ?? number.replace(/^(8859)?/, (iso) => (iso ? 'iso-8859-' : 'windows-')));
  try {
    return new TextDecoder(numbered ?? label).encoding;
  } catch {
    return undefined;
  }
}

export function decoderOf(encoding: string): LegacyDecoder {
  if (encoding === 'windows-1252') return decodeWindows1252;
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (bytes) => {
    try {
      return decoder.decode(bytes);
    } catch {
      throw new InputError(`is not in ${encoding}; give its entry the right "encoding"`);
    }
  };
}

/** The entry's encoding, or else a guess, which is shown once with a word to judge it by. */
export function legacyDecoder({ name, options, warn }: Source): LegacyDecoder {
  if (options.encoding) return decoderOf(options.encoding);
  let warned = false;
  return (bytes) => {
    const text = guessWindows1252(bytes);
    const at = text.search(/[^\0-\x7f]/);
    if (warned || at < 0) return text;
    warned = true;
    const [word] = /\p{L}*[^\0-\x7f]+\p{L}*/u.exec(text.slice(Math.max(0, at - WORD), at + WORD)) ?? [];
    warn(
      name,
      `is not in Unicode, and is read as Windows-1252; if ${show(word)} is wrong, give its entry an "encoding"`,
    );
    return text;
  };
}
