/** A small seeded generator (SplitMix32), so that a seed replays a whole run. */
export function chanceFrom(seed) {
  let state = seed * 0x632be5ab;
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
  return {
    next,
    between: (low, high) => low + next() * (high - low),
    pick: (...choices) => choices[Math.floor(next() * choices.length)],
    odds: (share) => next() < share,
  };
}
