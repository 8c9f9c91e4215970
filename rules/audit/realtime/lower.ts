/** Turns a Realtime Database rule into a formula. */
import { isMap, type Value } from '../../firestore/value.js';
import { evaluate } from '../../realtime/evaluate/expression.js';
import { Children, Failure } from '../../realtime/evaluate/value.js';
import {
  subexpressions,
  type Expression,
  type ExpressionOf,
  type RuleNode,
} from '../../realtime/syntax/tree.js';
import { PROVIDERS } from '../caller.js';
import {
  all,
  any,
  atom,
  branchesOf,
  equal,
  FALSE,
  hasKeys,
  not,
  present,
  type Formula,
} from '../logic/formula.js';
import { regexSample } from '../logic/regex-sample.js';
import {
  below,
  computed,
  constant,
  NOW,
  orElse,
  place,
  textOf,
  TOKEN,
  UID,
} from '../logic/term.js';
import type { Place, Term } from '../logic/term.js';

/** The node that holds a rule, and the path of the data that the rule is applied to. */
interface Site {
  readonly node: RuleNode;
  readonly path: readonly Term[];
}

const CALLER = place('caller', []);
const SIGN_IN = orElse(below(TOKEN, 'firebase', 'sign_in_provider'), null);
const shortName = (provider: Value | undefined): Value =>
  typeof provider === 'string' ? provider.replace(/\.com$/, '') : null;
const PROVIDER = computed('provider', [SIGN_IN], ([provider]) => shortName(provider));

export function lower(rule: Expression, site: Site): Formula {
  const of = (part: Expression): Formula => lower(part, site);
  if (rule.kind === 'logical') return (rule.operator === '&&' ? all : any)(rule.operands.map(of));
  if (rule.kind === 'unary' && rule.operator === '!') return not(of(rule.operand));
  if (rule.kind === 'conditional') {
    const [yes, no] = branchesOf(of(rule.test));
    return any([all([yes, of(rule.consequent)]), all([no, of(rule.alternate)])]);
  }
  if (rule.kind === 'binary' && (rule.operator === '==' || rule.operator === '!=')) {
    const formula = equality(rule, site);
    return rule.operator === '==' ? formula : not(formula);
  }
  return (
    (rule.kind === 'call' && existence(rule, site)) ||
    atom('other', termOf(rule, site), rule.position)
  );
}

function equality({ left, right, position }: ExpressionOf<'binary'>, site: Site): Formula {
  const [subject, other] = left.kind === 'literal' ? [right, left] : [left, right];
  const tested = subject.kind === 'call' && existence(subject, site);
  if (tested && other.kind === 'literal') return other.value === true ? tested : not(tested);
  const [a, b] = [termOf(subject, site), termOf(other, site)];
  if (a.kind === 'place' && b.kind === 'constant' && b.value === null) {
    return not(present(a.key === CALLER.key ? UID : a));
  }
  const provider = a === PROVIDER ? textOf(b) : undefined;
  if (provider !== undefined && !PROVIDERS.map(shortName).includes(provider)) return FALSE;
  return equal(a, b, position);
}

function existence(
  { object, method, args: [first] }: ExpressionOf<'call'>,
  site: Site,
): Formula | undefined {
  if (!['exists', 'hasChild', 'hasChildren'].includes(method)) return undefined;
  const at = snapshotOf(object, site);
  if (!at || !first) return at && (method === 'exists' ? present(at) : hasKeys(at));
  const names = first.kind === 'array' ? first.elements : [first];
  return all(names.map((name) => present(below(at, ...segmentsOf(name, site)))));
}

function snapshotOf(expression: Expression, site: Site): Place | undefined {
  if (expression.kind === 'variable') {
    if (expression.name === 'root') return place('before', []);
    if (expression.name === 'data') return place('before', site.path);
    return expression.name === 'newData' ? place('after', site.path) : undefined;
  }
  if (expression.kind !== 'call') return undefined;
  const {
    method,
    args: [name],
  } = expression;
  const at = (method === 'parent' || method === 'child') && snapshotOf(expression.object, site);
  if (!at) return undefined;
  return name ? below(at, ...segmentsOf(name, site)) : place(at.space, at.path.slice(0, -1));
}

/** `'users/' + auth.uid + '/role'` has three segments. */
function segmentsOf(name: Expression, site: Site): Term[] {
  const summands = (it: Expression): Term[] =>
    it.kind === 'binary' && it.operator === '+'
      ? [it.left, it.right].flatMap(summands)
      : [termOf(it, site)];
  const segments: Term[][] = [[]];
  for (const term of summands(name)) {
    const pieces = textOf(term)?.split('/').map(constant) ?? [term];
    pieces.forEach((piece, index) => {
      if (index > 0) segments.push([]);
      if (textOf(piece) !== '') segments.at(-1)?.push(piece);
    });
  }
  const joined = (values: Value[]): Value | undefined =>
    values.includes(null) ? undefined : values.join('');
  return segments.flatMap((parts) => (parts.length > 1 ? [computed('+', parts, joined)] : parts));
}

function variable(name: string, { node, path }: Site): Term {
  if (name === 'auth') return CALLER;
  if (name === 'now') return NOW;
  if (name === 'query') return place('query', []);
  return (name.startsWith('$') && path[node.path.indexOf(name)]) || computed('unknown', []);
}

/** A field of `auth` or `query`. */
function field(owner: Place, key: Term): Term {
  const name = textOf(key);
  const isUid =
    owner.key === TOKEN.key
      ? name === 'sub' || name === 'user_id'
      : name === 'uid' && owner.key === CALLER.key;
  if (isUid) return orElse(UID, null);
  if (owner.key !== CALLER.key) return orElse(below(owner, key), null);
  if (name === 'provider') return PROVIDER;
  return name === 'token' ? TOKEN : computed('auth', [UID, key]);
}

function termOf(expression: Expression, site: Site): Term {
  if (expression.kind === 'literal') return constant(expression.value);
  if (expression.kind === 'variable') return variable(expression.name, site);
  if (expression.kind === 'call') {
    const at = snapshotOf(expression.object, site);
    const [, type] = /^is(String|Number|Boolean)$/.exec(expression.method) ?? [];
    if (at && expression.method === 'val') return orElse(at, null);
    // The audit tries only data without priorities.
    if (at && expression.method === 'getPriority') return constant(null);
    if (at && type)
      return computed(type, [orElse(at, null)], ([it]) => typeof it === type.toLowerCase());
    if (at) return computed(expression.method, [at]);
  }
  const operands = subexpressions(expression).filter(({ kind }) => kind !== 'regex');
  const terms = operands.map((operand) => termOf(operand, site));
  const [owner, key] = terms;
  if (expression.kind === 'member' && owner?.kind === 'place' && key && textOf(key) !== 'length') {
    return field(owner, key);
  }
  const regex = subexpressions(expression).find((it) => it.kind === 'regex');
  const hints = regex && [regexSample(regex.pattern)];
  const name =
    'method' in expression
      ? expression.method
      : 'operator' in expression
        ? expression.operator
        : expression.kind;
  return computed(
    regex?.text ?? name,
    terms,
    (values) => applied(expression, operands, values),
    hints,
  );
}

/** Evaluates one operation, with values in place of its operands. */
function applied(
  expression: Expression,
  operands: readonly Expression[],
  values: Value[],
): Value | undefined {
  const replace = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(replace);
    const index = operands.indexOf(part as Expression);
    if (index < 0) return part;
    return { kind: 'literal', value: isMap(values[index]) ? new Children() : values[index] };
  };
  const fields = Object.entries(expression).map(([name, part]) => [name, replace(part)]);
  try {
    const value = evaluate(Object.fromEntries(fields) as Expression, { variable: () => undefined });
    return value instanceof Children ? new Map() : (value as Value);
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}
