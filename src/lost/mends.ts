/** What the lenient reader tells a listener about an answer that is not as RFC 5222 has it. */

/** Something that the reader corrected, filled in or left out. */
export interface Mend {
  /** The same words for every case of its kind, such as `<mapping> has no valid expires`. */
  readonly problem: string;
  /** What the server wrote, in quotes and cut short. */
  readonly found?: string;
  /** Of RFC 5222. */
  readonly section: string;
  /** The RFC allows it, but some clients do not. */
  readonly allowed?: true;
}

export type MendListener = (mend: Mend) => void;

export function mendText({ problem, found }: Mend): string {
  return found === undefined ? problem : `${problem}: ${found}`;
}
