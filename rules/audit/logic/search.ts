/** Looks for data that satisfies a formula. Finding none proves nothing. */
import type { Assumptions } from './assume.js';
import { SPARE_KEY } from './candidates.js';
import type { Effort } from './effort.js';
import { all, any, atomsOf, isJunction, leavesOf, mentionsIn, not, rewrite } from './formula.js';
import type { Atom, Formula, Junction } from './formula.js';
import { constant, isData, keyOf, placesIn, type Place, type Term } from './term.js';

const MAX_BRANCHES = 1500;
const MAX_REJECTIONS = 12;

/** Spells out each "every key" for the keys that the formula names, and one that it does not. */
function overKnownKeys(formula: Formula, effort: Effort, outer: readonly Place[] = []): Formula {
  const tested = atomsOf(formula).flatMap(({ term }) => placesIn(term));
  const listed = leavesOf(formula).flatMap((it) => (it.kind === 'keys' ? mentionsIn(it) : []));
  const places = [...outer, ...tested, ...listed];
  return rewrite(formula, (leaf) => {
    if (leaf.kind !== 'keys' || !effort.spend(1 + places.length / 4)) return leaf;
    const depth = leaf.of.path.length;
    const parent = keyOf(leaf.of.path);
    const inside = places.filter(
      (at) => isData(at) && at.path.length > depth && keyOf(at.path.slice(0, depth)) === parent,
    );
    const named = [...inside.map(({ path }) => path[depth] as Term), constant(SPARE_KEY)];
    const keys = new Map(named.map((term) => [term.key, term]));
    for (const { key } of leaf.except) keys.delete(key);
    const cases = [...effort.over(keys.values())].map((key) => {
      const holds = leaf.holds(key);
      return overKnownKeys(leaf.negated ? not(holds) : holds, effort, inside);
    });
    return leaf.negated ? any(cases) : all(cases);
  });
}

/** Atoms on one place go first, since those on several must guess. */
function rankOf({ term, test, negated }: Atom): number {
  const count = placesIn(term).filter(isData).length;
  return count > 1 && test === 'equal' && !negated ? count - 0.5 : count;
}

/**
 * The first result of `accept`, which is offered one solution after another. `onGiveUp` is called
 * if the search stops at its limit of branches with some still untried.
 */
export function search<T>(
  formula: Formula,
  start: Assumptions,
  effort: Effort,
  accept: (solution: Assumptions) => T | undefined,
  onGiveUp?: () => void,
): T | undefined {
  let branches = MAX_BRANCHES;
  let rejections = MAX_REJECTIONS;
  /** The choice that failed last is made first, which skips the choices that had no part in it. */
  let conflict: Junction | undefined;
  const explore = (next: Formula, state: Assumptions, rest: readonly Junction[]): T | undefined => {
    const parts = next.kind === 'all' ? next.parts : [next];
    if (!effort.spend(parts.length + (rest.length + state.cells.size) / 20)) return undefined;
    if (parts.some(({ kind }) => kind === 'fault')) return undefined;
    const atoms = parts.filter((part) => part.kind === 'atom');
    const ranked = atoms.map((atom) => ({ atom, rank: rankOf(atom) }));
    const assumes = (atom: Atom): boolean =>
      effort.spend(atom.term.key.length / 20) && state.assume(atom);
    if (!ranked.sort((a, b) => a.rank - b.rank).every(({ atom }) => assumes(atom)))
      return undefined;
    const pending = [...parts.filter(isJunction), ...rest];
    const choice = conflict && pending.includes(conflict) ? conflict : pending[0];
    if (!choice) {
      rejections--;
      return accept(state);
    }
    const others = pending.filter((each) => each !== choice);
    const rejectionsBefore = rejections;
    for (const option of choice.parts) {
      if (--branches === 0) onGiveUp?.();
      if (branches <= 0 || rejections <= 0 || !effort.remains) return undefined;
      const found = explore(option, state.copy(), others);
      if (found !== undefined) return found;
    }
    if (rejections === rejectionsBefore && !(conflict && others.includes(conflict))) {
      conflict = choice;
    }
    return undefined;
  };
  return effort.remains ? explore(overKnownKeys(formula, effort), start, []) : undefined;
}
