/** Escaping and normalizing the text in XML. */
import { detach } from '../../runtime/strings.js';

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

const SPECIAL = /[^ !#-%'-;=?-~]/;
/** Markup, and what XML 1.0 cannot carry at all. */
const EVERY_SPECIAL = /[&<>"]|[^ -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** Safe as element text and inside double quotes. */
export function escapeXml(text: string): string {
  return SPECIAL.test(text) ? text.replace(EVERY_SPECIAL, (letter) => ESCAPES[letter] ?? '\ufffd') : text;
}

/** XML Schema's `token`: no white space at the ends, and single spaces inside. */
export function collapse(text: string): string {
  return /[ \t\r\n]/.test(text) ? text.replace(/[ \t\r\n]+/g, ' ').trim() : text;
}

const MAX_QUOTED = 60;

/** Text from a peer, in quotes and short enough for an error message. */
export function quote(text: string): string {
  return `"${text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text}"`;
}

/** The value of an `xml:lang` attribute, if it is a well-formed language tag. */
export function languageOf(tag: string | undefined): string | undefined {
  return tag !== undefined && tag.length < 64 && /^[a-z]{1,8}(?:-[a-z0-9]{1,8})*$/i.test(tag) ? detach(tag) : undefined;
}
