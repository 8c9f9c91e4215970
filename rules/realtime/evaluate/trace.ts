import type { Position } from '../../request.js';
import { formatPath } from '../data/path.js';
import { subexpressions, type Expression, type RuleKind } from '../syntax/tree.js';
import type { Attempt } from './access.js';
import { Children, Failure, Snapshot } from './value.js';

/** A rule that was tried. */
export interface RealtimeStep extends Position {
  readonly rule: RuleKind;
  /** The rule's place, such as `/notes/$noteId`. */
  readonly rulePath: string;
  /** The data it was tried on, such as `/notes/n1`. */
  readonly path: string;
  readonly expression: string;
  readonly result: boolean | 'error';
  readonly error?: string;
  /** The smallest subexpressions that explain the result: one, or each side of a failed `||`. */
  readonly decidedBy: readonly Clause[];
}

interface Clause extends Position {
  readonly expression: string;
  readonly result: boolean | 'error';
  /** Its operands, except literals. */
  readonly values: readonly { readonly expression: string; readonly value: unknown }[];
}

export function toStep({ rule, node, path, outcome, values }: Attempt): RealtimeStep {
  const failed = outcome instanceof Failure;
  const clauses = failed ? [outcome.expression] : deciders(rule.expression, values);
  return {
    rule: rule.kind,
    rulePath: formatPath(node.path),
    path: formatPath(path),
    ...rule.position,
    expression: rule.expression.text,
    result: failed ? 'error' : outcome,
    ...(failed && { error: outcome.reason }),
    decidedBy: clauses.map((clause) => ({
      expression: clause.text,
      ...clause.position,
      result: failed ? 'error' : values.get(clause) === true,
      values: subexpressions(clause)
        .filter((part) => values.has(part) && !isConstant(part))
        .map((part) => ({ expression: part.text, value: plain(values.get(part)) })),
    })),
  };
}

function deciders(expression: Expression, values: Attempt['values']): Expression[] {
  const within = (parts: readonly Expression[]): Expression[] =>
    parts.flatMap((part) => deciders(part, values));
  const evaluated = subexpressions(expression).filter((part) => values.has(part));
  if (expression.kind === 'logical') {
    const shortCircuited = values.get(expression) === (expression.operator === '||');
    return within(shortCircuited ? evaluated.slice(-1) : evaluated);
  }
  const passesOn = expression.kind === 'conditional' || expression.kind === 'unary';
  return passesOn ? within(evaluated) : [expression];
}

function isConstant(expression: Expression): boolean {
  if (expression.kind === 'array') return expression.elements.every(isConstant);
  return expression.kind === 'literal' || expression.kind === 'regex';
}

function plain(value: unknown): unknown {
  if (value instanceof Children) return { hasChildren: true };
  if (value instanceof Snapshot) {
    const { path, node } = value;
    const content = node?.children ? { hasChildren: true } : { value: node?.value ?? null };
    return { path: formatPath(path), ...content };
  }
  if (Array.isArray(value)) return value.map(plain);
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
}
