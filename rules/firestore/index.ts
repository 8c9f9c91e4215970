import { RulesSyntaxError } from '../request.js';
import { firestoreProblems } from './syntax/check.js';
import { deployProblems } from './syntax/deployable.js';
import { parseTree } from './syntax/parser.js';
import type { FirestoreRules } from './syntax/tree.js';

export { authorize } from './authorize.js';
export { describeFirestore } from './describe.js';
export { explainDecision, explainFirestore, type FirestoreExplanation } from './explain.js';
export type { Context, Operation, Query } from './operation.js';
export { firestoreProblems } from './syntax/check.js';
export type { FirestoreRules } from './syntax/tree.js';
export { LatLng, Path, Timestamp, type Fields, type Value } from './value.js';

/**
 * Throws `RulesSyntaxError` for bad syntax, an unknown name, recursion or a passed limit. With
 * `check: false` it throws only if no tree can be built, and `checkFirestoreRules` does the rest.
 */
export function parseFirestoreRules(source: string, { check = true } = {}): FirestoreRules {
  const rules = parseTree(source);
  if (check) checkFirestoreRules(rules);
  return rules;
}

/** Throws the first of `firestoreProblems` and `deployProblems` that is not tolerated, as a `RulesSyntaxError`. */
export function checkFirestoreRules(rules: FirestoreRules): void {
  const problems = [...firestoreProblems(rules), ...deployProblems(rules)];
  const problem = problems.find(({ tolerated }) => !tolerated);
  if (problem) throw new RulesSyntaxError(problem.reason, problem.position);
}
