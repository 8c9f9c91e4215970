/** Boolean expressions, which both rules languages spell alike. */
import type { Scalar } from '../../functions/toolkit/model/shape.js';
import { decimal } from './decimal.js';

interface Junction {
  readonly operator: '&&' | '||';
  readonly parts: readonly Expr[];
}

/** A string is source text that binds tighter than `&&`. */
export type Expr = boolean | string | Junction;

const WIDTH = 100;

function join(operator: Junction['operator'], given: readonly Expr[]): Expr {
  const neutral = operator === '&&';
  const flat = given.flatMap((it) =>
    typeof it === 'object' && it.operator === operator ? it.parts : [it],
  );
  if (flat.includes(!neutral)) return !neutral;
  const parts = [...new Map(flat.map((it) => [render(it), it])).values()].filter(
    (it) => it !== neutral,
  );
  return parts.length > 1 ? { operator, parts } : (parts[0] ?? neutral);
}

export function and(...parts: Expr[]): Expr {
  return join('&&', parts);
}

/** What all parts start with is said once, in front. */
export function or(...given: Expr[]): Expr {
  const whole = join('||', given);
  if (typeof whole !== 'object' || whole.operator === '&&') return whole;
  const lists = whole.parts.map((it) => (typeof it === 'object' ? it.parts : [it]));
  const [first = true] = lists[0] ?? [];
  const common = lists.every(([head = true]) => render(head) === render(first));
  return common ? and(first, or(...lists.map((list) => and(...list.slice(1))))) : whole;
}

export function not(expr: Expr): Expr {
  if (typeof expr === 'boolean') return !expr;
  const isCall = typeof expr === 'string' && !/ (===?|!==?|in|is|[<>]=?) /.test(expr);
  return isCall ? `!${expr}` : `!(${render(expr)})`;
}

export function render(expr: Expr): string {
  if (typeof expr !== 'object') return String(expr);
  return expr.parts
    .map((part) => (typeof part === 'object' ? `(${render(part)})` : render(part)))
    .join(` ${expr.operator} `);
}

/** Like `render`, with a line for each part of what does not fit on one. */
export function renderLines(expr: Expr, indent: string, used = indent.length): string {
  const flat = render(expr);
  if (typeof expr !== 'object' || used + flat.length <= WIDTH) return flat;
  const deeper = `${indent}  `;
  return expr.parts
    .map((part) =>
      typeof part === 'object' ? `(${renderLines(part, deeper, deeper.length + 4)})` : render(part),
    )
    .join(`\n${indent}${expr.operator} `);
}

export function literal(value: Scalar | null): string {
  if (typeof value === 'number') return decimal(value);
  if (typeof value !== 'string') return String(value);
  const escaped = JSON.stringify(value)
    .slice(1, -1)
    .replace(/\\.|'/g, (text) => (text === '\\"' ? '"' : text === "'" ? "\\'" : text));
  return `'${escaped.replace(/[\u2028\u2029]/g, (it) => `\\u${it.charCodeAt(0).toString(16)}`)}'`;
}

/** A number plus a constant. */
export function sum(text: string, added = 0): string {
  return added === 0 ? text : `${text} ${added < 0 ? '-' : '+'} ${literal(Math.abs(added))}`;
}

export function listOf(values: Iterable<Scalar | null>): string {
  return `[${Array.from(values, literal).join(', ')}]`;
}

/** A name as it may stand in a one-line comment. */
export function commentText(name: string): string {
  return name.replace(/[^ -~]/g, '?');
}
