/** The cell of a civic address: the hash of the elements that name its district and what is larger. */
import { type CivicFields, civicFieldsOfQuery, normalize } from '../../location/civic.js';
import type { CivicAddress } from '../../location/location.js';
import { keyedDigest } from '../../runtime/digest.js';

const LOCALITY_NAMES = ['country', 'A1', 'A2', 'A3', 'A4', 'A5', 'PC', 'PCN'];
/** A prime, so that `slotOf` spreads localities evenly. */
const SLOTS = 4093;
/** No real locality's text is longer. With `SLOTS`, it bounds the memory of `recent` to about 3 MB. */
const MAX_REMEMBERED_LENGTH = 200;

interface KnownLocality {
  readonly values: readonly string[];
  readonly secret: string | undefined;
  readonly cell: string;
}

/** Each locality has one slot, and takes it from whichever was there. A hit then needs no text and no hash. */
const recent = new Array<KnownLocality | undefined>(SLOTS).fill(undefined);

/** Whether the element names a district or something larger. */
export function isOfLocality({ name }: { readonly name: string }): boolean {
  return LOCALITY_NAMES.includes(name);
}

/** Equal for two addresses in one locality, whatever their case, spacing and order. */
export function localityCellOf(address: CivicAddress, secret: string | undefined): string {
  const fields = civicFieldsOfQuery(address);
  const slot = slotOf(fields);
  const known = recent[slot];
  if (known && known.secret === secret && hasValues(fields, known.values)) return known.cell;

  const terms = address.elements.flatMap((element) => {
    const normal = isOfLocality(element) && normalize(element.value);
    return normal ? `${element.name}=${normal}` : [];
  });
  const text = [...new Set(terms)].sort().join('\n');
  const cell = keyedDigest(text, secret);
  const values = LOCALITY_NAMES.map((name) => fields.get(name) ?? '');
  const hasTwoValues = LOCALITY_NAMES.some((name) => fields.get(name) === null);
  if (text.length <= MAX_REMEMBERED_LENGTH && !hasTwoValues) recent[slot] = { values, secret, cell };
  return cell;
}

function slotOf(fields: CivicFields): number {
  let hash = 0;
  for (const name of LOCALITY_NAMES) {
    const value = fields.get(name) ?? '';
    for (let i = 0; i < value.length; i++) hash = (31 * hash + value.charCodeAt(i)) % SLOTS;
  }
  return hash;
}

/** False too if the address gives two values for one of these elements. */
function hasValues(fields: CivicFields, values: readonly string[]): boolean {
  for (let i = 0; i < values.length; i++) {
    const value = fields.get(LOCALITY_NAMES[i]);
    if (value === null || (value ?? '') !== values[i]) return false;
  }
  return true;
}
