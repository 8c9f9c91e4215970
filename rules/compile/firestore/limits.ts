/** Firestore's limits on what a request can cost, and on what its compiler takes. */
import { MAX_EXPRESSIONS, MAX_LOOKUPS } from '../../firestore/evaluate/budget.js';
import { ownCount } from '../../firestore/evaluate/count.js';
import { LOOKUPS } from '../../firestore/library/functions.js';
import { MAX_LEVELS } from '../../firestore/syntax/deployable.js';
import { resolveFunction, subexpressions } from '../../firestore/syntax/tree.js';
import type { Expression, FirestoreRules, Scope } from '../../firestore/syntax/tree.js';

const ODD_ID_TESTS = ['isOddId', 'isUnescaped'];

export interface Excess {
  readonly of: 'expressions' | 'lookups';
  readonly problem: string;
}

/** What a node counts for by itself. */
export type Count = (node: Expression) => number;

/**
 * One for each node and operator, which is less than Firestore counts. Only rules that exceed the limit
 * even by this count are refused. Below it they may work for requests that write fewer fields.
 */
export const lowCount: Count = (node) => (node.kind === 'logical' ? node.operands.length - 1 : 1);

/** An upper bound on the levels, so generated rules keep a margin where the count is uncertain. */
function depthOf(node: Expression): number {
  const own = node.kind === 'logical' ? node.operands.length : node.kind === 'unary' ? 2 : 1;
  return own + subexpressions(node).reduce((max, part) => Math.max(max, depthOf(part)), 0);
}

/** The operands of `&&` that run for an id that needs no escaping: none after a test for one that does. */
function forUsualId(node: Expression): readonly Expression[] {
  const parts = subexpressions(node);
  if (node.kind !== 'logical' || node.operator !== '&&') return parts;
  const end = parts.findIndex((it) => it.kind === 'call' && ODD_ID_TESTS.includes(it.name));
  return end === -1 ? parts : parts.slice(0, end + 1);
}

/** Assumes that nothing else short-circuits. Generated functions have no `let`, and look nothing up. */
function cost(
  node: Expression,
  scope: Scope,
  count: Count,
  visit: (node: Expression) => void,
): number {
  visit(node);
  const callee = node.kind === 'call' ? resolveFunction(scope, node.name) : undefined;
  return forUsualId(node).reduce(
    (sum, part) => sum + cost(part, scope, count, visit),
    count(node) + (callee ? cost(callee.declared.body, callee.scope, count, visit) : 0),
  );
}

/** The first platform limit that the rules could pass. */
export function excessIn(
  { scopes, source }: FirestoreRules,
  count: Count = ownCount,
): Excess | undefined {
  for (const scope of scopes) {
    for (const { condition, words } of scope.block.allows) {
      const lookups = new Set<string>();
      const note = (node: Expression): void => {
        if (node.kind !== 'call' || !LOOKUPS.has(node.name)) return;
        lookups.add(LOOKUPS.get(node.name) + source.slice(node.args[0]?.start, node.args[0]?.end));
      };
      const expressions = condition ? cost(condition, scope, count, note) : 0;
      const could = `one ${words[0]} could`;
      if (lookups.size > MAX_LOOKUPS) {
        const problem = `${could} look up ${lookups.size} documents, and Firestore allows ${MAX_LOOKUPS}`;
        return { of: 'lookups', problem };
      }
      if (expressions > MAX_EXPRESSIONS) {
        const problem = `${could} evaluate ${expressions} expressions, and Firestore allows ${MAX_EXPRESSIONS}`;
        return { of: 'expressions', problem };
      }
    }
    const { allows, functions } = scope.block;
    const depth = Math.max(
      ...allows.map(({ condition }) => (condition ? depthOf(condition) : 0)),
      ...functions.map(({ body }) => depthOf(body)),
    );
    if (depth > MAX_LEVELS) {
      const problem = `one condition chains its checks ${depth} deep, and Firestore compiles ${MAX_LEVELS}`;
      return { of: 'expressions', problem };
    }
  }
  return undefined;
}
