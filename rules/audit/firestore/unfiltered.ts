/** In a list, `resource.data` holds only the fields that the query filters. All others count as absent. */
import { any, FALSE, rewrite, TRUE, type Formula } from '../logic/formula.js';
import {
  ABSENT,
  evaluate,
  isInside,
  placesIn,
  valuesIn,
  type Place,
  type Term,
} from '../logic/term.js';

/** Adds to a list's condition the way in which a query with no filter passes it, whatever is stored. */
export function withUnfilteredQuery(condition: Formula, target: readonly Term[]): Formula {
  const isListed = (at: Place): boolean => at.space === 'before' && isInside(at, target);
  let isHelped = false;
  const unfiltered = rewrite(condition, (leaf) => {
    const places = leaf.kind === 'atom' ? placesIn(leaf.term) : [];
    if (leaf.kind !== 'atom' || !places.some(isListed)) return leaf;
    if (!valuesIn(leaf.term).every(isListed)) return FALSE;
    const value = evaluate(leaf.term, (at) => (at.path.length > at.document ? ABSENT : new Map()));
    if (value !== !leaf.negated) return FALSE;
    isHelped = true;
    return TRUE;
  });
  return isHelped ? any([unfiltered, condition]) : condition;
}
