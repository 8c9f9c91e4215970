/** What the conditions of both languages talk about: values, places and functions of them. */
import { inspect } from 'node:util';
import type { Value } from '../../firestore/value.js';

export const ABSENT = Symbol('absent');
export type Datum = Value | typeof ABSENT;

/** `before` and `after` are the database around a write; `param` holds the path's wildcards. */
export type Space = 'before' | 'after' | 'caller' | 'query' | 'param' | 'clock';

/** Terms with one `key` mean the same. */
interface Keyed {
  readonly key: string;
}

interface Constant extends Keyed {
  readonly kind: 'constant';
  readonly value: Value;
}

export interface Place extends Keyed {
  readonly kind: 'place';
  readonly space: Space;
  readonly path: readonly Term[];
  /** How many leading segments name a Firestore document. The rest are fields. */
  readonly document: number;
  /** What it reads as where nothing is. Without one, that is an error. */
  readonly fallback?: Datum;
}

interface Computed extends Keyed {
  readonly kind: 'computed';
  readonly args: readonly Term[];
  /** Gives undefined for an error. Without it, only the evaluator can tell the value. */
  readonly compute?: (values: Value[]) => Value | undefined;
  /** Values worth trying for the places in `args`. */
  readonly hints?: readonly Value[];
}

export type Term = Constant | Place | Computed;

const MAX_KEY = 2000;
const IN_FULL = { depth: 8, maxArrayLength: MAX_KEY, breakLength: Infinity, compact: true };

export const keyOf = (terms: readonly Term[]): string =>
  terms
    .map(({ key }) => key)
    .join('/')
    .slice(0, MAX_KEY);

export function constant(value: Value): Constant {
  const key = typeof value === 'string' ? JSON.stringify(value) : inspect(value, IN_FULL);
  return { kind: 'constant', value, key };
}

export function place(space: Space, path: readonly (Term | string)[], document = 0): Place {
  const terms = path.map((part) => (typeof part === 'string' ? constant(part) : part));
  return {
    kind: 'place',
    space,
    path: terms,
    document,
    key: `${space}${document}(${keyOf(terms)})`,
  };
}

export const below = (parent: Place, ...path: (Term | string)[]): Place =>
  place(parent.space, [...parent.path, ...path], parent.document);

export const inSpace = (space: Space, { path, document }: Place): Place =>
  place(space, path, document);

export const orElse = (at: Place, fallback: Datum): Place => ({ ...at, fallback });

/** Folds to a constant if its arguments are constants. */
export function computed(
  name: string,
  args: readonly Term[],
  compute?: Computed['compute'],
  hints?: readonly Value[],
): Term {
  const values = args.flatMap((arg) => (arg.kind === 'constant' ? [arg.value] : []));
  const folded = values.length === args.length ? compute?.(values) : undefined;
  if (folded !== undefined) return constant(folded);
  return { kind: 'computed', args, compute, hints, key: `${name}(${keyOf(args)})` };
}

export const UID = place('caller', ['uid']);
export const TOKEN = place('caller', ['token']);
export const NOW = place('clock', ['now']);

export function textOf(term: Term | undefined): string | undefined {
  return term?.kind === 'constant' && typeof term.value === 'string' ? term.value : undefined;
}

/** A term and all that it is computed from. The paths of places are not entered. */
export function partsOf(term: Term): Term[] {
  return term.kind === 'computed' ? [term, ...term.args.flatMap(partsOf)] : [term];
}

/** Whether a term has a part whose value only the evaluator can tell. */
export const isOpaque = (term: Term): boolean =>
  partsOf(term).some((part) => part.kind === 'computed' && !part.compute);

/** The places whose values a term reads. */
export const valuesIn = (term: Term): Place[] =>
  partsOf(term).filter((part) => part.kind === 'place');

/** Those, and the places that their paths are made from. */
export const placesIn = (term: Term): Place[] =>
  valuesIn(term).flatMap((at) => [at, ...at.path.flatMap(placesIn)]);

export const isData = ({ space }: Place): boolean => space === 'before' || space === 'after';

export const reads = (term: Term, space: Space): boolean =>
  placesIn(term).some((at) => at.space === space);

/** Whether a term is the caller's uid, perhaps encoded. */
export function isUid(term: Term): boolean {
  const places = valuesIn(term);
  return places.length > 0 && places.every(({ key }) => key === UID.key);
}

export function hasPrefix(path: readonly Term[], prefix: readonly Term[]): boolean {
  return prefix.every(({ key }, index) => path[index]?.key === key);
}

/** Whether a place is the record at `segments` or a part of it. A subcollection is not. */
export function isInside({ path, document }: Place, segments: readonly Term[]): boolean {
  return hasPrefix(path, segments) && (document === 0 || document === segments.length);
}

/** Undefined for an error. */
export function evaluate(term: Term, read: (at: Place) => Datum): Datum | undefined {
  if (term.kind === 'constant') return term.value;
  if (term.kind === 'place') {
    const datum = read(term);
    return datum === ABSENT ? term.fallback : datum;
  }
  const values = term.args.map((arg) => evaluate(arg, read));
  return values.includes(undefined) ? undefined : term.compute?.(values as Value[]);
}
