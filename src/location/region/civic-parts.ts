import type { Steps } from '../../runtime/steps.js';
import { agree, type CivicFields, civicFieldsOf, civicFieldsOfQuery, lengthOf, matches } from '../civic.js';
import { CivicIndex } from '../indexes/civic-index.js';
import type { CivicAddress } from '../location.js';

/** Up to here, trying each address is as quick as a search. */
const MAX_UNINDEXED = 8;
/** Tens of milliseconds of comparing at worst. Two sets with more pairs count as overlapping. */
const MAX_PAIRS = 1_000_000;

interface Member {
  readonly address: CivicAddress;
  readonly fields: CivicFields;
  readonly length: number;
}

/** The civic addresses of a region. */
export class CivicParts {
  /** Only the addresses that can match something. */
  readonly members: readonly Member[];
  readonly #index: CivicIndex<Member> | undefined;

  private constructor(members: readonly Member[], index: CivicIndex<Member> | undefined) {
    this.members = members;
    this.#index = index;
  }

  static *of(addresses: readonly CivicAddress[]): Steps<CivicParts> {
    const members: Member[] = [];
    const index = addresses.length > MAX_UNINDEXED ? new CivicIndex<Member>() : undefined;
    for (const address of addresses) {
      const fields = civicFieldsOf(address);
      const member = { address, fields, length: lengthOf(fields) };
      if (member.length > 0) {
        members.push(member);
        index?.add(fields, member);
      }
      yield;
    }
    return new CivicParts(members, index);
  }

  matchLength(address: CivicAddress): number {
    const asked = civicFieldsOfQuery(address);
    let longest = -1;
    const consider = ({ fields, length }: Member) => {
      if (length > longest && matches(fields, asked)) longest = length;
      return false;
    };
    if (this.#index) this.#index.someMatching(asked, consider);
    else this.members.some(consider);
    return longest;
  }

  overlaps(other: CivicParts): boolean {
    // A search may wander through all of an index without finding a candidate, so the bound is on what it could cost.
    if (this.members.length * other.members.length > MAX_PAIRS) return true;
    return other.members.some(({ fields }) => {
      const agrees = (member: Member) => agree(fields, member.fields);
      return this.#index ? this.#index.someAgreeing(fields, agrees) : this.members.some(agrees);
    });
  }
}
