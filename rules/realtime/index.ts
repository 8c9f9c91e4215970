import { RulesSyntaxError } from '../request.js';
import { realtimeProblems } from './syntax/check.js';
import { parseDocument } from './syntax/document.js';
import type { RealtimeRules } from './syntax/tree.js';

export { RequestError } from '../request-error.js';
export { describeRealtime } from './describe.js';
export { explainRealtime, explainVerdict, type RealtimeExplanation } from './explain.js';
export { realtimeProblems } from './syntax/check.js';
export { ruleNodeFor, ruleNodes, subexpressions } from './syntax/tree.js';
export type { Expression, RealtimeRules, Rule, RuleNode } from './syntax/tree.js';

/**
 * Throws `RulesSyntaxError` for rules that would not deploy. With `check: false` it throws only if
 * no tree can be built, and `realtimeProblems` lists what else is wrong.
 */
export function parseRealtimeRules(source: string, { check = true } = {}): RealtimeRules {
  const rules = parseDocument(source);
  const [problem] = check ? realtimeProblems(rules) : [];
  if (problem) throw new RulesSyntaxError(problem.reason, problem.position);
  return rules;
}
