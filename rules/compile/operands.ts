/** Operands as rules name them. */
import { byKind, isField } from '../../functions/toolkit/grants/operand.js';
import type { ByKind, FieldOperand, Operand } from '../../functions/toolkit/grants/operand.js';
import type { Ref, Scope } from './dialect.js';
import { literal } from './expression.js';
import type { Expr } from './expression.js';

/** The records that a condition's fields belong to. */
export interface Context extends Scope {
  /** The record being accessed, in the version for which the condition is being written. */
  readonly field: Ref;
  /** The record that the enclosing lookup found. */
  readonly found?: Ref;
}

const TEXTS: ByKind<Operand, string, [Context]> = {
  caller: (_, { dialect }) => dialect.uid,
  token: ({ name }, { dialect }) => dialect.claim(name),
  param: ({ name }, { dialect }) => dialect.param(name),
  literal: ({ value }) => literal(value),
  field: ({ name }, { dialect, field }) => dialect.value(field, name),
  found: ({ name }, { dialect, found }) => dialect.value(found as Ref, name),
};

/** The record that holds a field. */
export function recordOf({ kind }: FieldOperand, context: Context): Ref {
  return context[kind] as Ref;
}

/** How rules name the operand. */
export function textOf(operand: Operand, context: Context): string {
  return byKind(TEXTS, operand, context);
}

/** The operand holds text that is not empty. */
export function isText(operand: Operand, context: Context): Expr {
  return !isField(operand) || context.dialect.hasText(recordOf(operand, context), operand.name);
}
