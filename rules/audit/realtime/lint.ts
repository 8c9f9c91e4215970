/** Realtime Database rules that would not deploy, or that cannot mean what they say. */
import { formatPath } from '../../realtime/data/path.js';
import { realtimeProblems, ruleNodes, subexpressions } from '../../realtime/index.js';
import type { Expression, RealtimeRules, RuleNode } from '../../realtime/index.js';
import type { Finding } from '../finding.js';

function quotedVariables(expression: Expression, node: RuleNode): Finding[] {
  if (expression.kind !== 'literal') {
    return subexpressions(expression).flatMap((part) => quotedVariables(part, node));
  }
  const name = String(expression.value)
    .split('/')
    .find((it) => it === 'auth.uid' || (it.startsWith('$') && node.path.includes(it)));
  if (!name) return [];
  return [
    {
      id: 'never-passes',
      severity: 'warning',
      ...expression.position,
      path: formatPath(node.path),
      message: `Inside quotes, ${name} is plain text that no key or uid can equal.`,
      fix: `Take it out of the quotes, as in child(${name}).`,
    },
  ];
}

export function lintFindings(rules: RealtimeRules): Finding[] {
  const invalid = realtimeProblems(rules).map(({ position, path, reason }): Finding => ({
    id: 'invalid-rule',
    severity: 'error',
    stopsBuild: true,
    ...position,
    path,
    message: `These rules would not deploy: ${reason}.`,
    fix: 'Correct the expression. Until then, no leak in this file can be confirmed.',
  }));
  const quoted = [...ruleNodes(rules.root)].flatMap((node) =>
    [node.read, node.write, node.validate].flatMap((rule) =>
      rule ? quotedVariables(rule.expression, node) : [],
    ),
  );
  return [...invalid, ...quoted];
}
