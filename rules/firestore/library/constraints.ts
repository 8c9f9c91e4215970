/**
 * What rules can learn of a field that a query filters with anything but `==`. A comparison is true
 * if a filter proves it and an error otherwise, never false.
 */
import type { BinaryOperator } from '../syntax/tree.js';
import { Constraint, isList, type Value } from '../value.js';
import { builtin, fail } from './builtin.js';
import { compare, equals } from './equality.js';

type Filter = Constraint['filters'][number];

const MIRRORED: Partial<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** Whether every value that passes `filter` stands in the relation `operator` to `value`. */
function proves(filter: Filter, operator: string, value: Value): boolean {
  const { op, value: operand } = filter;
  if (operator === '!=') {
    if (value === null) return op !== '==' || operand !== null;
    if (op === '!=') return equals(operand, value);
    if (op === 'not-in') return isList(operand) && operand.some((item) => equals(item, value));
    return proves(filter, '<', value) || proves(filter, '>', value);
  }
  if (!MIRRORED[operator]) return op === operator && equals(operand, value);
  const order = compare(operand, value);
  if (order === undefined || (op !== '==' && op[0] !== operator[0])) return false;
  if (order === 0) return operator.endsWith('=') || !op.endsWith('=');
  return operator.startsWith('>') ? order > 0 : order < 0;
}

const isProved = ({ filters }: Constraint, operator: string, value: Value): boolean =>
  filters.some((filter) => proves(filter, operator, value));

/** Applies an operator to two values of which one is a constraint. */
export function applyToConstraint(operator: BinaryOperator, a: Value, b: Value): boolean {
  if (operator === 'in' && isList(b)) return false;
  const reversed = operator === 'in' ? 'array-contains' : (MIRRORED[operator] ?? operator);
  const holds =
    a instanceof Constraint ? isProved(a, operator, b) : isProved(b as Constraint, reversed, a);
  return holds || fail("the query's constraints do not settle this for every possible result");
}

/** The one method that a constraint has. */
export const CONSTRAINT_METHODS = {
  hasAny: builtin('list', (field: Constraint, items: Value[]) =>
    items.some((item) => isProved(field, 'array-contains', item)),
  ),
};
