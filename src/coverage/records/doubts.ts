/** What is allowed in a record, but is most likely a mistake. */
import { show } from '../../input/problems.js';
import type { Fields } from './fields.js';

/** `100-198`, `100 to 198`, `2, 4, 6`. In some places, such as Queens, one house has a number like the first. */
const SEVERAL_NUMBERS = /\d\p{L}?\s*(?:[-–—~,;&]|\.{2,}|\b(?:to|thru|through|bis)\b)\s*\d/iu;

/** The causes of warnings about a record with these keys. */
export function doubtsAbout({ civic, uri: uris = [] }: Fields): string[] {
  const doubts: string[] = [];
  if (civic?.HNO && SEVERAL_NUMBERS.test(civic.HNO)) {
    doubts.push(
      `its house number ${show(civic.HNO)} looks like a range, but matches only a caller who gives that very text; ` +
        'write a record for each number, or leave HNO out',
    );
  }
  const schemes = uris.map((uri) => uri.slice(0, uri.indexOf(':')).toLowerCase());
  const twice = schemes.find((scheme, i) => schemes.indexOf(scheme) < i);
  if (twice) {
    const which = uris.filter((_, i) => schemes[i] === twice).map(show);
    doubts.push(
      `has several ${twice}: URIs (${which.join(', ')}), but a mapping may have one of each scheme (RFC 5222 §5.8), ` +
        'and clients differ in which they take',
    );
  }
  return doubts;
}
