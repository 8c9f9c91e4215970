import { bounded, fail, Failure, hasType } from '../library/builtin.js';
import { toText } from '../library/conversions.js';
import { callFunction, LOOKUPS } from '../library/functions.js';
import { callMethod } from '../library/methods.js';
import { negate, select, slice } from '../library/operators.js';
import { decodeSegment } from '../library/paths.js';
import { MAX_CALL_DEPTH, namespaceOf } from '../syntax/check.js';
import { resolveFunction } from '../syntax/tree.js';
import type { Expression, ExpressionOf, Scope } from '../syntax/tree.js';
import { Path, typeOf, type Value } from '../value.js';
import { LimitExceeded, type Budget } from './budget.js';
import { undecided, Unknown, type Operand } from './unknown.js';

export type Outcome = Operand | Failure;

/** An evaluated expression, with the parts that were evaluated for it. */
export interface Step {
  readonly node: Expression;
  readonly outcome: Outcome;
  readonly parts: readonly Step[];
}

interface Frame {
  readonly budget: Budget;
  /** `request` and `resource`. */
  readonly globals: ReadonlyMap<string, Operand>;
  /** What each segment of the matched pattern stands for. */
  readonly captures: readonly Operand[];
  readonly scope: Scope;
  readonly locals: ReadonlyMap<string, Outcome>;
  readonly depth: number;
}

export function evaluate(node: Expression, frame: Frame): Step {
  frame.budget.count();
  const parts: Step[] = [];
  try {
    return { node, parts, outcome: new Evaluation(frame, parts).of(node) };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    error.at ??= node;
    return { node, parts, outcome: error };
  }
}

function unwrap(outcome: Outcome): Operand {
  if (outcome instanceof Failure) throw outcome;
  return outcome;
}

const known = (operand: Operand): Value => (operand instanceof Unknown ? undecided() : operand);

/** An outcome where a bool is needed. */
export function asCondition(outcome: Outcome): boolean | Failure {
  if (typeof outcome === 'boolean' || outcome instanceof Failure) return outcome;
  const type = outcome instanceof Unknown ? 'a value that the query leaves open' : typeOf(outcome);
  return new Failure(`expected a bool, not ${type}`);
}

/** The evaluation of one expression, which records the steps of its parts. */
class Evaluation {
  constructor(
    private readonly frame: Frame,
    private readonly parts: Step[],
  ) {}

  of(node: Expression): Operand {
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
        return new Path(node.segments.flatMap((segment) => this.segments(segment)));
      case 'member':
        return this.select(this.operand(node.object), node.name, `field ${node.name}`);
      case 'index':
        return this.select(this.operand(node.object), this.value(node.index), 'such key or index');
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
        return Unknown.apply(node.operator, this.operand(node.left), this.operand(node.right));
      case 'is': {
        const operand = this.operand(node.operand);
        return operand instanceof Unknown ? operand.is(node.type) : hasType(operand, node.type);
      }
      case 'logical':
        return this.logical(node);
      case 'conditional':
        return this.operand(this.test(node.test) ? node.consequent : node.alternate);
    }
  }

  private outcome(node: Expression, frame = this.frame): Outcome {
    const step = evaluate(node, frame);
    this.parts.push(step);
    return step.outcome;
  }

  private operand(node: Expression): Operand {
    return unwrap(this.outcome(node));
  }

  private value(node: Expression): Value {
    return known(this.operand(node));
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
    return index < 0 ? globals.get(name) : captures[index];
  }

  private select(object: Operand, key: Value, label: string): Operand {
    return object instanceof Unknown ? object.select(key) : select(object, key, label);
  }

  private segments(segment: string | Expression): readonly string[] {
    const value = typeof segment === 'string' ? decodeSegment(segment) : this.value(segment);
    return value instanceof Path ? bounded(value.segments) : [toText(value)];
  }

  /** An operand that settles the result wins over an error on either side of it. */
  private logical({ operator, operands }: ExpressionOf<'logical'>): boolean {
    const decisive = operator === '||';
    let failure: Failure | undefined;
    for (const [index, operand] of operands.entries()) {
      if (index > 1) this.frame.budget.count();
      const result = asCondition(this.outcome(operand));
      if (result === decisive) return decisive;
      if (result instanceof Failure) failure ??= result;
    }
    if (failure) throw failure;
    return !decisive;
  }

  /** Arguments and bindings are evaluated at once, but an error in one counts only if it is used. */
  private call({ name, args }: ExpressionOf<'call'>): Operand {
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

  private method(node: ExpressionOf<'method'>): Operand {
    const { object, name, args } = node;
    const namespace = namespaceOf(node, (word) => this.variable(word) !== undefined);
    if (namespace) return callFunction(`${namespace}.${name}`, this.values(args));
    const receiver = this.operand(object);
    return receiver instanceof Unknown
      ? receiver.call(name, this.values(args))
      : callMethod(receiver, name, this.values(args));
  }
}
