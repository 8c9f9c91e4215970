import type { Position } from '../../request.js';
import { formatPath } from '../data/path.js';
import { compileRegex } from './regex.js';
import { METHODS, QUERY_FIELDS, VARIABLES, type Type } from './signatures.js';
import { ruleNodes } from './tree.js';
import type { Expression, ExpressionOf, RealtimeRules, Rule, RuleKind, RuleNode } from './tree.js';

/** A reason why the platform would refuse to deploy the rules. */
interface RealtimeProblem {
  readonly code: 'unknown-name' | 'unavailable' | 'assignment' | 'unsupported' | 'type' | 'regex';
  readonly reason: string;
  readonly position: Position;
  /** The rule's place, such as `/notes/$noteId`. */
  readonly path: string;
  readonly rule: RuleKind;
}

/** Every problem, in source order. */
export function realtimeProblems(rules: RealtimeRules): RealtimeProblem[] {
  const problems: RealtimeProblem[] = [];
  for (const node of ruleNodes(rules.root)) {
    for (const rule of [node.read, node.write, node.validate]) {
      if (rule) new Checker(node, rule, problems).expect(rule.expression, ['boolean'], 'a rule');
    }
  }
  return problems.sort(
    ({ position: a }, { position: b }) => a.line - b.line || a.column - b.column,
  );
}

const SCALARS: readonly Type[] = ['boolean', 'number', 'string', 'null'];

class Checker {
  constructor(
    private readonly node: RuleNode,
    private readonly rule: Rule,
    private readonly problems: RealtimeProblem[],
  ) {}

  /** An expression with an error gets the type `any`, so that the error is reported only once. */
  expect(expression: Expression, wanted: readonly Type[], user: string): Type {
    if (expression.kind === 'conditional') {
      this.expect(expression.test, ['boolean'], 'a condition');
      const first = this.expect(expression.consequent, wanted, user);
      return first === this.expect(expression.alternate, wanted, user) ? first : 'scalar';
    }
    const before = this.problems.length;
    const type = this.typeOf(expression);
    const unknown = type === 'any' || type === 'scalar';
    if (unknown ? wanted.some((one) => SCALARS.includes(one)) : wanted.includes(type)) return type;
    if (this.problems.length > before) return 'any';
    const hint = type === 'snapshot' ? '; call val() or exists() on it' : '';
    const found = unknown ? 'a value' : type;
    return this.report(
      'type',
      expression,
      `${user} needs ${wanted.join(' or ')}, not ${found}${hint}`,
    );
  }

  private typeOf(expression: Expression): Type {
    switch (expression.kind) {
      case 'literal':
        return expression.value === null ? 'null' : (typeof expression.value as Type);
      case 'regex': {
        const regex = compileRegex(expression);
        if (typeof regex !== 'string') return 'regex';
        return this.report('regex', expression, `unsupported regular expression: ${regex}`);
      }
      case 'array':
        for (const element of expression.elements) this.expect(element, ['string'], 'an array');
        return 'array';
      case 'variable':
        return this.variable(expression);
      case 'member':
        return this.member(expression);
      case 'call':
        return this.call(expression);
      case 'unary': {
        const type = expression.operator === '!' ? 'boolean' : 'number';
        this.expect(expression.operand, [type], expression.operator);
        return type;
      }
      case 'binary':
        return this.binary(expression);
      case 'logical':
        for (const one of expression.operands) this.expect(one, ['boolean'], expression.operator);
        return 'boolean';
      case 'conditional':
        return this.expect(expression, SCALARS, 'a branch');
      case 'unsupported': {
        const code = expression.construct === 'assignment' ? 'assignment' : 'unsupported';
        return this.report(code, expression, expression.reason);
      }
    }
  }

  private variable(expression: ExpressionOf<'variable'>): Type {
    const { name } = expression;
    if (name.startsWith('$') && this.node.path.includes(name)) return 'string';
    if (name === 'newData' && this.rule.kind === 'read') {
      this.report('unavailable', expression, 'a .read rule has no newData; use data');
    }
    const known = [...VARIABLES.keys(), ...this.node.path.filter((key) => key.startsWith('$'))];
    return (
      VARIABLES.get(name) ??
      this.report('unknown-name', expression, `unknown variable ${name}; use ${known.join(', ')}`)
    );
  }

  private member({ object, property }: ExpressionOf<'member'>): Type {
    const owner = this.typeOf(object);
    if (owner === 'any') {
      this.expect(property, ['string', 'number'], 'a property name');
      return 'any';
    }
    const name = property.kind === 'literal' ? String(property.value) : '';
    if (name === 'length' && (owner === 'string' || owner === 'scalar')) return 'number';
    const type = owner === 'query' ? QUERY_FIELDS.get(name) : undefined;
    if (type) return type;
    const hint = METHODS.has(name) ? '; call it' : owner === 'snapshot' ? '; use child()' : '';
    const reason = `a ${owner} has no property ${JSON.stringify(name || property.text)}${hint}`;
    return this.report('unknown-name', property, reason);
  }

  private call(expression: ExpressionOf<'call'>): Type {
    const { object, method, args } = expression;
    const signature = METHODS.get(method);
    if (!signature) {
      this.typeOf(object);
      return this.report('unknown-name', expression, `unknown method ${JSON.stringify(method)}`);
    }
    const { on, takes, gives, optional } = signature;
    this.expect(object, [on], `${method}()`);
    if (args.length === takes.length) {
      args.forEach((arg, at) => this.expect(arg, takes.slice(at, at + 1), `${method}()`));
    } else if (args.length > 0 || !optional) {
      this.report('type', expression, `${method}() takes (${takes.join(', ')})`);
    }
    return gives;
  }

  private binary({ operator, left, right }: ExpressionOf<'binary'>): Type {
    const both = (wanted: readonly Type[]): Type[] =>
      [left, right].map((side) => this.expect(side, wanted, operator));
    if (operator === '+') {
      const types = both(['number', 'string']);
      if (types.includes('string')) return 'string';
      return types.every((type) => type === 'number') ? 'number' : 'scalar';
    }
    if ('-*/%'.includes(operator)) {
      both(['number']);
      return 'number';
    }
    both(operator === '==' || operator === '!=' ? SCALARS : ['number', 'string']);
    return 'boolean';
  }

  private report(code: RealtimeProblem['code'], { position }: Expression, reason: string): Type {
    const path = formatPath(this.node.path);
    this.problems.push({ code, reason, position, path, rule: this.rule.kind });
    return 'any';
  }
}
