/** Operands: the values that conditions compare, and that lookups take as keys. */
import type { Scalar } from '../model/shape.js';

/** `field` is a field of the record being accessed, and `found` one of the record that a lookup found. */
export interface FieldOperand {
  readonly kind: 'field' | 'found';
  readonly name: string;
  /** It was named by plain text, as in `owner('uid')`. Inside a lookup, it becomes a `found`. */
  readonly bare?: boolean;
}

/** `param` is a parameter of the path being accessed, and `token` a claim of the caller's ID token. */
export type Operand =
  | FieldOperand
  | { readonly kind: 'caller' }
  | { readonly kind: 'param'; readonly name: string }
  | { readonly kind: 'token'; readonly name: string }
  | { readonly kind: 'literal'; readonly value: Scalar };

/** A function for each kind of a union. A table of this type does not compile if it lacks a kind. */
export type ByKind<Union extends { kind: string }, Result, Args extends unknown[] = []> = {
  readonly [It in Union as It['kind']]: (it: It, ...args: Args) => Result;
};

/** Calls the table's function for this kind of operand or condition. */
export function byKind<Kind extends string, Result, Args extends unknown[]>(
  table: Record<string, (it: never, ...args: Args) => Result> & NoInfer<Record<Kind, unknown>>,
  it: { readonly kind: Kind },
  ...args: NoInfer<Args>
): Result {
  return table[it.kind](it as never, ...args);
}

/** Where a value comes from. `target` is what is being accessed: its path or its record. */
export type Origin = 'caller' | 'target' | 'lookup' | 'constant';

const ORIGINS: Record<Operand['kind'], Origin> = {
  caller: 'caller',
  token: 'caller',
  param: 'target',
  field: 'target',
  found: 'lookup',
  literal: 'constant',
};

/** Where the operand's value comes from. */
export function originOf({ kind }: Operand): Origin {
  return ORIGINS[kind];
}

/** Whether the operand is a field, of either record. */
export function isField(operand: Operand): operand is FieldOperand {
  return operand.kind === 'field' || operand.kind === 'found';
}

/** The names of the operands of one kind. */
export function namesIn(operands: readonly Operand[], kind: 'field' | 'found' | 'param'): string[] {
  return operands.flatMap((it) => (it.kind === kind ? [it.name] : []));
}
