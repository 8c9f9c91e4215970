/** What each operator means, for values that are at hand. Generated rules say the same. */
import type { Operator } from './condition.js';

type Test = (left: unknown, right: unknown) => boolean;

function ordered(test: (left: number, right: number) => boolean): Test {
  return (left, right) =>
    typeof left === typeof right &&
    ['number', 'string'].includes(typeof left) &&
    test(left as number, right as number);
}

const has: Test = (list, value) => Array.isArray(list) && list.includes(value);

const TESTS: Record<Operator, Test> = {
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '<': ordered((left, right) => left < right),
  '<=': ordered((left, right) => left <= right),
  '>': ordered((left, right) => left > right),
  '>=': ordered((left, right) => left >= right),
  in: (left, right) => has(right, left),
  'not-in': (left, right) => !has(right, left),
  'array-contains': has,
};

/** Whether the comparison holds. It does not if either value is missing or null. */
export function compare(left: unknown, operator: Operator, right: unknown): boolean {
  return (left ?? null) !== null && (right ?? null) !== null && TESTS[operator](left, right);
}
