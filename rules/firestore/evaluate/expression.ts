import { bounded, fail, Failure, hasType } from '../library/builtin.js';
import { toText } from '../library/conversions.js';
import { callFunction, LOOKUPS } from '../library/functions.js';
import { callMethod } from '../library/methods.js';
import { applyOperator, negate, select, slice } from '../library/operators.js';
import { decodeSegment } from '../library/paths.js';
import { MAX_CALL_DEPTH, namespaceOf } from '../syntax/check.js';
import { resolveFunction } from '../syntax/tree.js';
import type { Expression, ExpressionOf, Scope } from '../syntax/tree.js';
import { Path, typeOf, type Value } from '../value.js';
import { LimitExceeded, type Budget } from './budget.js';
import { countOnEntry, ELSE_BRANCH_COUNT } from './count.js';
import type { Capture } from './match.js';

export type Outcome = Value | Failure;

/** An evaluated expression, with the parts that were evaluated for it. */
export interface Step {
  readonly node: Expression;
  readonly outcome: Outcome;
  readonly parts: readonly Step[];
}

interface Frame {
  readonly budget: Budget;
  /** `request` and `resource`. */
  readonly globals: ReadonlyMap<string, Value>;
  /** What each segment of the matched pattern stands for. */
  readonly captures: readonly Capture[];
  readonly scope: Scope;
  readonly locals: ReadonlyMap<string, Outcome>;
  readonly depth: number;
}

export function evaluate(node: Expression, frame: Frame): Step {
  frame.budget.count(countOnEntry(node));
  const parts: Step[] = [];
  try {
    return { node, parts, outcome: new Evaluation(frame, parts).of(node) };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    error.at ??= node;
    return { node, parts, outcome: error };
  }
}

function unwrap(outcome: Outcome): Value {
  if (outcome instanceof Failure) throw outcome;
  return outcome;
}

/** An outcome where a bool is needed. */
export function asCondition(outcome: Outcome): boolean | Failure {
  if (typeof outcome === 'boolean' || outcome instanceof Failure) return outcome;
  return new Failure(`expected a bool, not ${typeOf(outcome)}`);
}

/** The evaluation of one expression, which records the steps of its parts. */
class Evaluation {
  constructor(
    private readonly frame: Frame,
    private readonly parts: Step[],
  ) {}

  of(node: Expression): Value {
    switch (node.kind) {
      case 'literal':
        return node.value;
      case 'variable': {
        const value = this.variable(node.name);
        return value === undefined ? fail(`unknown variable ${node.name}`) : unwrap(value);
      }
      case 'list':
        return bounded(this.values(node.items));
      case 'map':
        return bounded(
          new Map(node.entries.map(([key, value]) => [this.key(key), this.value(value)])),
        );
      case 'path':
        return this.path(node);
      case 'member':
        return select(this.value(node.object), node.name, `field ${node.name}`);
      case 'index':
        return select(this.value(node.object), this.value(node.index), 'such key or index');
      case 'range': {
        const { object, from, to } = node;
        return slice(this.value(object), from && this.value(from), to && this.value(to));
      }
      case 'call':
        return this.call(node);
      case 'method':
        return this.method(node);
      case 'unary':
        return node.operator === '!' ? !this.test(node.operand) : negate(this.value(node.operand));
      case 'binary':
        return applyOperator(node.operator, this.value(node.left), this.value(node.right));
      case 'is':
        return hasType(this.value(node.operand), node.type);
      case 'logical':
        return this.logical(node);
      case 'conditional':
        if (this.test(node.test)) return this.value(node.consequent);
        this.frame.budget.count(ELSE_BRANCH_COUNT);
        return this.value(node.alternate);
    }
  }

  private outcome(node: Expression, frame = this.frame): Outcome {
    const step = evaluate(node, frame);
    this.parts.push(step);
    return step.outcome;
  }

  private value(node: Expression): Value {
    return unwrap(this.outcome(node));
  }

  private values(nodes: readonly Expression[]): Value[] {
    return nodes.map((node) => this.value(node));
  }

  private test(node: Expression): boolean {
    return unwrap(asCondition(this.outcome(node))) === true;
  }

  private key(node: Expression): string {
    const key = this.value(node);
    return typeof key === 'string' ? key : fail(`a key is a string, not ${typeOf(key)}`);
  }

  private variable(name: string): Outcome | undefined {
    const { locals, scope, captures, globals } = this.frame;
    if (locals.has(name)) return locals.get(name);
    const index = scope.pattern.findLastIndex((at) => at.kind !== 'fixed' && at.name === name);
    if (index < 0) return globals.get(name);
    return captures[index] ?? new Failure(`the query's constraints do not settle ${name}`);
  }

  /** A path inside `$()` brings along its segments and what `bind()` filled in. */
  private path({ segments }: ExpressionOf<'path'>): Path {
    const parts = segments.map((it) =>
      typeof it === 'string' ? decodeSegment(it) : this.value(it),
    );
    const variables = parts.flatMap((it) => (it instanceof Path ? [...(it.variables ?? [])] : []));
    return new Path(
      parts.flatMap((it) => (it instanceof Path ? bounded(it.segments) : [toText(it)])),
      variables.length > 0 ? new Map(variables) : undefined,
    );
  }

  /** An operand that decides the result, such as `true` in `||`, overrides an error in any other. */
  private logical({ operator, operands }: ExpressionOf<'logical'>): boolean {
    const decisive = operator === '||';
    let failure: Failure | undefined;
    for (const [index, operand] of operands.entries()) {
      if (index > 0) this.frame.budget.count(1);
      const result = asCondition(this.outcome(operand));
      if (result === decisive) return decisive;
      if (result instanceof Failure) failure ??= result;
    }
    if (failure) throw failure;
    return !decisive;
  }

  /** Arguments and bindings are evaluated at once, but an error in one counts only if it is used. */
  private call({ name, args }: ExpressionOf<'call'>): Value {
    const callee = resolveFunction(this.frame.scope, name);
    if (!callee) return this.builtin(name, this.values(args));
    const { parameters, lets, body } = callee.declared;
    if (args.length !== parameters.length) fail(`${name}() takes ${parameters.length} argument(s)`);
    if (this.frame.depth >= MAX_CALL_DEPTH) {
      throw new LimitExceeded(`calls are nested more than ${MAX_CALL_DEPTH} deep`);
    }
    const locals = new Map(args.map((arg, index) => [parameters[index] ?? '', this.outcome(arg)]));
    const frame = { ...this.frame, scope: callee.scope, locals, depth: this.frame.depth + 1 };
    for (const binding of lets) locals.set(binding.name, this.outcome(binding.value, frame));
    return unwrap(this.outcome(body, frame));
  }

  private builtin(name: string, args: Value[]): Value {
    const state = LOOKUPS.get(name);
    if (!state) return callFunction(name, args);
    const [path] = args;
    if (args.length !== 1 || !(path instanceof Path)) fail(`${name}() takes one path`);
    const resource = this.frame.budget.lookUp(state, path);
    if (name.startsWith('exists')) return resource !== null;
    return resource ?? fail('the document does not exist, which only exists() can test');
  }

  private method(node: ExpressionOf<'method'>): Value {
    const { object, name, args } = node;
    const namespace = namespaceOf(node, (word) => this.variable(word) !== undefined);
    if (namespace) return callFunction(`${namespace}.${name}`, this.values(args));
    return callMethod(this.value(object), name, this.values(args));
  }
}
