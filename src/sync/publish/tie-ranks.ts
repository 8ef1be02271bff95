import type { Region } from '../../location/region/region.js';

/**
 * Numbers our records so that a peer settles ties as our configuration's order does. Only records that could tie get
 * different ranks: with a plain count, one new line would change every record after it.
 */
export class TieRanks {
  /** By service and size, then by the names of the civic elements: the next free rank. */
  readonly #groups = new Map<string, Map<string, number>>();
  /** The next free rank, by service, size and (for civic records) the exact address. */
  readonly #nextRankByPlace = new Map<string, number>();

  /** Must be called for the records in the configuration's order. */
  rankOf(service: string | undefined, { addresses, area, key }: Region): number {
    const names = addresses.flatMap(({ elements }) => elements.map(({ name }) => name));
    const form = names.join(' ');
    const size = `${service?.toLowerCase()} ${names.length} ${area}`;
    // Shapes of one area may meet anywhere. Addresses with the same elements hold the same caller only if they are
    // equal.
    const placeKey = `${size} ${form && key}`;
    const group = this.#groups.get(size) ?? new Map<string, number>();
    let rank = this.#nextRankByPlace.get(placeKey) ?? 0;
    for (const [other, next] of group) if (other !== form) rank = Math.max(rank, next);
    this.#nextRankByPlace.set(placeKey, rank + 1);
    this.#groups.set(size, group.set(form, Math.max(group.get(form) ?? 0, rank + 1)));
    return rank;
  }
}
