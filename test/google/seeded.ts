/** Random choices that depend on the seed alone. */
export function seeded(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1);
  const random = () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
  };
  const between = (low, high) => low + Math.floor(random() * (high - low + 1));
  return {
    between,
    chance: (odds) => random() < odds,
    pick: (items) => items[between(0, items.length - 1)],
    several: (low, high, make) => Array.from({ length: between(low, high) }, make),
  };
}
