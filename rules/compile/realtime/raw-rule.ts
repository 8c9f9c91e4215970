/** The Realtime Database text of a `rule()`, in which `data` and `newData` are always the record. */
import { tokenizer, tokTypes } from 'acorn';
import type { Pattern } from '../../../functions/toolkit/model/path.js';
import { parseRealtimeRules, realtimeProblems, ruleNodes } from '../../realtime/index.js';
import type { RuleNode } from '../../realtime/index.js';
import { parseExpression } from '../../realtime/syntax/expression.js';
import { RulesSyntaxError } from '../../request.js';
import type { Position } from '../../request.js';

/** The text on one line, without comments, and in brackets. `rename` is given each variable. */
export function inlineRealtimeRule(text: string, rename: (variable: string) => string): string {
  const tokens = [...tokenizer(text, { ecmaVersion: 2016 })];
  const words = tokens.map(({ type, start, end }, index) => {
    const previous = tokens[index - 1];
    const isVariable = type === tokTypes.name && previous?.type !== tokTypes.dot;
    const word = text.slice(start, end);
    return (previous && start > previous.end ? ' ' : '') + (isVariable ? rename(word) : word);
  });
  return `(${words.join('')})`;
}

/** Throws a `RulesSyntaxError`, with a position in `text`, unless it is a valid rule at this path. */
export function checkRealtimeRule(
  text: string,
  { segments }: Pattern,
  kind: 'read' | 'write',
): void {
  const positionAt = (offset: number): Position => {
    const lines = text.slice(0, offset).split('\n');
    return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  };
  const expression = parseExpression({ text, positionAt });
  const tree = segments.reduceRight<object>(
    (below, it) => ({ ['param' in it ? `$${it.param}` : it.literal]: below }),
    { [`.${kind}`]: true },
  );
  const rules = parseRealtimeRules(JSON.stringify({ rules: tree }));
  const node = [...ruleNodes(rules.root)].find((it) => it[kind]) as RuleNode;
  const root = { ...node, [kind]: { ...node[kind], expression } };
  const [problem] = realtimeProblems({ root });
  if (problem) throw new RulesSyntaxError(problem.reason, problem.position);
}
