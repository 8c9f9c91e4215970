import type { IToken } from 'chevrotain';
import { RulesSyntaxError } from '../../request.js';
import { endOf, positionOf } from './tokens.js';
import { subexpressions } from './tree.js';
import type { BinaryOperator, Expression, ExpressionOf, Form, Segment, Span } from './tree.js';

/** Limits nesting, so that recursion over a syntax tree cannot overflow the stack. */
export const MAX_NESTING = 100;

const depths = new WeakMap<Expression, number>();

export const spanOf = (token: IToken): Span => ({
  position: positionOf(token),
  start: token.startOffset,
  end: endOf(token),
});

export function tooDeep({ position }: Pick<Span, 'position'>): RulesSyntaxError {
  return new RulesSyntaxError(
    `the rules are nested more than ${MAX_NESTING} levels deep: move a part into a function`,
    position,
  );
}

/** An expression that runs from the start of `first` to the end of `last`. */
export function node(form: Form, first: Span, last: Span = first): Expression {
  const made = { ...form, position: first.position, start: first.start, end: last.end };
  const depth = subexpressions(form).reduce((max, part) => Math.max(max, depths.get(part) ?? 0), 0);
  if (depth >= MAX_NESTING) throw tooDeep(first);
  depths.set(made, depth + 1);
  return made;
}

export function bracketed(inner: Expression): Form & Pick<Expression, 'brackets'> {
  return { ...inner, brackets: (inner.brackets ?? 0) + 1 };
}

/** Loosest first. The reference puts `in` and `is` above `==`, but the compiler does not. */
const LEVELS = ['||', '&&', 'in', 'is', '== !=', '< <= > >=', '+ -', '* / %'];
const PRECEDENCE = new Map(
  LEVELS.flatMap((level, rank) => level.split(' ').map((operator) => [operator, rank] as const)),
);

/** Groups `first op operand op operand ...` by precedence, from the left. */
export function group(first: Expression, rest: readonly [string, Expression][]): Expression {
  let at = 0;
  const climb = (start: Expression, lowest: number): Expression => {
    let left = start;
    for (let next = rest[at]; next; next = rest[at]) {
      const [operator] = next;
      const rank = PRECEDENCE.get(operator) ?? 0;
      if (rank < lowest) break;
      at++;
      let right = operator === 'is' ? next[1] : climb(next[1], rank + 1);
      if (operator !== '&&' && operator !== '||') {
        left = node(binary(operator, left, right), left, right);
        continue;
      }
      const operands = [left, right];
      for (next = rest[at]; next?.[0] === operator; next = rest[at]) {
        at++;
        operands.push((right = climb(next[1], rank + 1)));
      }
      left = node({ kind: 'logical', operator, operands }, left, right);
    }
    return left;
  };
  return climb(first, 0);
}

function binary(operator: string, left: Expression, right: Expression): Form {
  if (operator !== 'is')
    return { kind: 'binary', operator: operator as BinaryOperator, left, right };
  if (right.kind === 'variable') return { kind: 'is', operand: left, type: right.name };
  if (right.kind === 'literal' && right.value === null) {
    return { kind: 'is', operand: left, type: 'null' };
  }
  throw new RulesSyntaxError("expected a type such as string after 'is'", right.position);
}

export function literalValue(token: IToken): ExpressionOf<'literal'>['value'] {
  const { image } = token;
  if (image === 'null') return null;
  if (image === 'true' || image === 'false') return image === 'true';
  if (/^['"]/.test(image)) return unescape(image.slice(1, -1));
  if (image.startsWith('b')) {
    const bytes = Buffer.from(image.slice(2, -1)).toString('latin1');
    return new Uint8Array(Buffer.from(unescape(bytes), 'latin1'));
  }
  if (!/^(0x.*|\d+)$/.test(image)) return Number(image);
  if (image.length < 40 && BigInt(image) <= 2n ** 63n) return BigInt(image);
  throw new RulesSyntaxError('this integer does not fit in 64 bits', positionOf(token));
}

const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U000[\da-fA-F]{5}|[0-3][0-7]{2}|.)/g;
const CONTROLS: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

/** An escape that the language lacks keeps its backslash, as a regular expression needs. */
function unescape(text: string): string {
  return text.replace(ESCAPE, (whole, code: string) => {
    if (code.length === 1) return CONTROLS[code] ?? ('\\\'"`?'.includes(code) ? code : whole);
    return String.fromCodePoint(/^\d/.test(code) ? parseInt(code, 8) : parseInt(code.slice(1), 16));
  });
}

export function patternSegments(token: IToken): Segment[] {
  const texts = token.image.slice(1).split('/');
  return texts.map((text) => {
    if (!text.startsWith('{')) return { kind: 'fixed', name: text };
    const [, name, recursive] = /^\{\s*([A-Za-z_]\w*)\s*(=\s*\*\*?\s*)?\}$/.exec(text) ?? [];
    if (name) return { kind: recursive?.includes('**') ? 'recursive' : 'single', name };
    throw new RulesSyntaxError('a wildcard is written {name} or {name=**}', positionOf(token));
  });
}
