import type { Document } from './documents.js';
import { invalid, quote } from './errors.js';
import { formatFieldPath, getField, isName, type FieldPath } from './fields.js';
import type { FilterMessage, Operator } from './messages.js';
import { compareValues, includesValue, typeRank } from './order.js';
import { double, elementsOf, NULL, numberOf, parseValue, type Value } from './values.js';

const MAX_DISJUNCTIONS = 30;
const MAX_NOT_IN = 10;

export interface Condition {
  readonly field: FieldPath;
  readonly op: Exclude<Operator, 'IN' | 'ARRAY_CONTAINS_ANY'>;
  readonly value: Value;
  /** From `IS_NULL`, `IS_NAN` or their negations. In any other filter, null and NaN equal nothing. */
  readonly unary?: boolean;
}

/** A filter as an OR of ANDs. A query without a filter has one empty branch. */
export type Branches = readonly (readonly Condition[])[];

export function isInequality({ op }: Condition): boolean {
  return op !== 'EQUAL' && op !== 'ARRAY_CONTAINS';
}

export function parseFilter(filter: FilterMessage | undefined): Branches {
  if (!filter) return [[]];
  const branches = expand(filter);
  const negations = new Set(branches.flat().filter(({ op }) => op.startsWith('NOT_')));
  if (negations.size > 1) throw invalid('A query may have one != or not-in filter at most.');
  if (hasAlternatives(filter) && [...negations].some(({ op }) => op === 'NOT_IN')) {
    throw invalid('A query cannot combine not-in with in, array-contains-any or OR.');
  }
  if (fixesNameBesideRange(branches.flat())) {
    throw invalid(
      'A query cannot combine == or in on __name__ with an inequality on other fields.',
    );
  }
  if (branches.some((branch) => branch.filter(({ op }) => op === 'ARRAY_CONTAINS').length > 1)) {
    throw invalid('A query may have one array-contains filter at most in each disjunction.');
  }
  return branches;
}

function fixesNameBesideRange(conditions: readonly Condition[]): boolean {
  const onName = conditions.filter(({ field }) => isName(field));
  return onName.length > 0 && !onName.some(isInequality) && conditions.some(isInequality);
}

function hasAlternatives({ compositeFilter, fieldFilter }: FilterMessage): boolean {
  if (!compositeFilter) return fieldFilter?.op === 'IN' || fieldFilter?.op === 'ARRAY_CONTAINS_ANY';
  return compositeFilter.op === 'OR' || compositeFilter.filters.some(hasAlternatives);
}

function bounded(branches: Branches): Branches {
  if (branches.length <= MAX_DISJUNCTIONS) return branches;
  throw invalid(
    `The query has over ${MAX_DISJUNCTIONS} disjunctions, counting each value of in and array-contains-any.`,
  );
}

function expand({ compositeFilter, unaryFilter, fieldFilter }: FilterMessage): Branches {
  if (compositeFilter) {
    const parts = compositeFilter.filters.map(expand);
    if (compositeFilter.op === 'OR') return bounded(parts.flat());
    return parts.reduce((all, part) => bounded(all.flatMap((a) => part.map((b) => [...a, ...b]))));
  }
  if (unaryFilter) {
    const op = unaryFilter.op.startsWith('IS_NOT') ? 'NOT_EQUAL' : 'EQUAL';
    const value = unaryFilter.op.endsWith('NAN') ? double(NaN) : NULL;
    if (isName(unaryFilter.field)) throw invalid('A filter on __name__ takes document references.');
    return [[{ field: unaryFilter.field, op, value, unary: true }]];
  }
  if (!fieldFilter) throw invalid('A filter must be a field, unary or composite filter.');
  const { field, op } = fieldFilter;
  const at = formatFieldPath(field);
  const value = parseValue(fieldFilter.value, at);
  const isList = op === 'IN' || op === 'NOT_IN' || op === 'ARRAY_CONTAINS_ANY';
  const operands = isList ? elementsOf(value) : [value];
  if (operands.length === 0) throw invalid(`${op} on ${quote(at)} needs a non-empty array.`);
  if (op === 'NOT_IN' && operands.length > MAX_NOT_IN) {
    throw invalid(`NOT_IN on ${quote(at)} takes ${MAX_NOT_IN} values at most.`);
  }
  if (isName(field) && !operands.every((operand) => 'referenceValue' in operand)) {
    throw invalid('A filter on __name__ takes document references.');
  }
  if (isName(field) && op.startsWith('ARRAY')) throw invalid(`${op} cannot filter on __name__.`);
  if (op !== 'IN' && op !== 'ARRAY_CONTAINS_ANY') return [[{ field, op, value }]];
  const each = op === 'IN' ? 'EQUAL' : 'ARRAY_CONTAINS';
  return bounded(operands.map((operand) => [{ field, op: each, value: operand }]));
}

export function valueAt(document: Document, field: FieldPath): Value | undefined {
  return isName(field) ? { referenceValue: document.name } : getField(document.fields, field);
}

function isUnordered(value: Value): boolean {
  return 'nullValue' in value || Number.isNaN(numberOf(value));
}

export function satisfies(document: Document, { field, op, value, unary }: Condition): boolean {
  const actual = valueAt(document, field);
  if (!actual) return false;
  const matches = (item: Value, operand: Value): boolean =>
    (unary || !isUnordered(operand)) && compareValues(item, operand) === 0;
  if (op === 'EQUAL') return matches(actual, value);
  if (op === 'ARRAY_CONTAINS') return elementsOf(actual).some((item) => matches(item, value));
  if (op === 'NOT_EQUAL' || op === 'NOT_IN') {
    const excluded = op === 'NOT_IN' ? elementsOf(value) : [value];
    if ('nullValue' in actual || (!unary && includesValue(excluded, NULL))) return false;
    return !excluded.some((operand) => matches(actual, operand));
  }
  if (typeRank(actual) !== typeRank(value) || isUnordered(actual) || isUnordered(value)) {
    return false;
  }
  const order = compareValues(actual, value);
  if (order === 0) return op.endsWith('OR_EQUAL');
  return order < 0 === op.startsWith('LESS');
}
