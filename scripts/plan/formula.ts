import type { Formula } from '../../functions/toolkit/features/cost.js';

/** `3 + 2×joined`. */
export function spell(formula: Formula): string {
  const terms = Object.entries(formula).map(([name, factor]) =>
    name === 'fixed' ? String(factor) : factor === 1 ? name : `${factor}×${name}`,
  );
  return terms.join(' + ') || '0';
}
