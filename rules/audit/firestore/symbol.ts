/** What a Firestore expression stands for before any request is known. */
import { Failure } from '../../firestore/library/builtin.js';
import { Path, type Value } from '../../firestore/value.js';
import type { Position } from '../../request.js';
import { atom, atomsOf, type Fault, type Formula } from '../logic/formula.js';
import { computed, UID, type Place, type Term } from '../logic/term.js';

/** A set of field names, known by a test for membership. */
export interface KeySet {
  readonly kind: 'key-set';
  /** In the `before` space if the set tells what changed. */
  readonly of: Place;
  readonly has: (key: Term) => Formula;
}

export type Symbolic =
  | Term
  | Fault
  | KeySet
  | { readonly kind: 'request' | 'auth' }
  | {
      readonly kind: 'resource';
      readonly at: Place;
      /** Set where the method has no such document, so that it is null. */
      readonly missing?: Fault['cause'];
      /** Set for the result of `get()`, which is an error and not null if there is no document. */
      readonly fetched?: boolean;
    }
  | { readonly kind: 'values'; readonly of: Place }
  | { readonly kind: 'diff'; readonly left: Place; readonly right: Place }
  | { readonly kind: 'path'; readonly segments: readonly Term[]; readonly captured?: boolean }
  | { readonly kind: 'list'; readonly items: readonly Term[] }
  | { readonly kind: 'truth'; readonly formula: Formula };

export const fault = (position: Position, cause: Fault['cause'] = 'other'): Fault => ({
  kind: 'fault',
  cause,
  position,
});

export const truth = (formula: Formula): Symbolic => ({ kind: 'truth', formula });

/** A function of the evaluator's library, applied to terms. */
export function lifted(
  name: string,
  args: readonly Symbolic[],
  run: (...values: Value[]) => Value,
  hints?: readonly Value[],
): Term {
  const compute = (values: Value[]): Value | undefined => {
    try {
      return run(...values);
    } catch (error) {
      if (error instanceof Failure) return undefined;
      throw error;
    }
  };
  return computed(name, args.map(termOf), compute, hints);
}

/** Whatever has no value of its own becomes a term that only the evaluator can tell. */
export function termOf(symbol: Symbolic): Term {
  switch (symbol.kind) {
    case 'constant':
    case 'computed':
      return symbol;
    case 'place':
      return symbol.path.length === symbol.document ? computed('fields', [symbol]) : symbol;
    case 'list':
      return computed('list', symbol.items, (items) => items);
    case 'path':
      return computed('path', symbol.segments, (segments) => new Path(segments.map(String)));
    case 'key-set':
    case 'values':
      return computed(symbol.kind, [symbol.of]);
    case 'resource':
      return computed('resource', [symbol.at]);
    case 'diff':
      return computed('diff', [symbol.left, symbol.right]);
    case 'auth':
      return computed('auth', [UID]);
    case 'truth':
      return computed(
        'truth',
        atomsOf(symbol.formula)
          .slice(0, 8)
          .map(({ term }) => term),
      );
    default:
      return computed(symbol.kind, []);
  }
}

export function formulaOf(symbol: Symbolic, position: Position): Formula {
  if (symbol.kind === 'truth') return symbol.formula;
  return symbol.kind === 'fault' ? symbol : atom('other', termOf(symbol), position);
}
