/** Turns the condition of an `allow` into a formula, with every function inlined. */
import { hasType } from '../../firestore/library/builtin.js';
import { callFunction, FUNCTIONS, LOOKUPS } from '../../firestore/library/functions.js';
import { METHOD_NAMES } from '../../firestore/library/methods.js';
import { negate, select } from '../../firestore/library/operators.js';
import { namespaceOf } from '../../firestore/syntax/check.js';
import { resolveFunction, subexpressions } from '../../firestore/syntax/tree.js';
import type { Expression, ExpressionOf, Method, Scope } from '../../firestore/syntax/tree.js';
import type { Position } from '../../request.js';
import type { Effort } from '../logic/effort.js';
import { all, any, branchesOf, FALSE, not, TRUE, type Formula } from '../logic/formula.js';
import { below, computed, constant, NOW, orElse, place, textOf } from '../logic/term.js';
import { TOKEN, UID, type Term } from '../logic/term.js';
import { binary, method } from './operations.js';
import { fault, formulaOf, lifted, termOf, truth, type Symbolic } from './symbol.js';

/** What an expression stands for where `when` holds. A `?:` gives it several. */
interface Case {
  readonly when: Formula;
  readonly symbol: Symbolic;
}

/** A name is lowered each time it is used, so that the count of steps bounds the result's size. */
type Bindings = ReadonlyMap<string, () => Case[]>;

interface Frame {
  readonly scope: Scope;
  readonly locals: Bindings;
}

/** A request by its method and path, and what each segment of the matched pattern captures. */
interface Setting {
  readonly method: Method;
  readonly target: readonly Term[];
  readonly captures: readonly Symbolic[];
  readonly effort: Effort;
}

const MAX_STEPS = 6000;
const MAX_DEPTH = 300;
const MAX_CASES = 8;
const ROOT_LENGTH = 3;

const always = (symbol: Symbolic): Case[] => [{ when: TRUE, symbol }];
const unknown = (): Case[] => always(computed('unknown', []));

export function lower(condition: Expression, scope: Scope, setting: Setting): Formula {
  return new Lowering(setting).formula(condition, { scope, locals: new Map() });
}

class Lowering {
  private steps = 0;
  private depth = 0;

  constructor(private readonly setting: Setting) {}

  formula(node: Expression, frame: Frame): Formula {
    const [first, ...rest] = this.cases(node, frame).map(({ when, symbol }) =>
      all([when, formulaOf(symbol, node.position)]),
    );
    return any([first ?? FALSE, ...rest]);
  }

  private cases(node: Expression, frame: Frame): Case[] {
    if (++this.steps > MAX_STEPS || this.depth > MAX_DEPTH) return unknown();
    this.setting.effort.spend(1);
    this.depth++;
    const cases = this.casesOf(node, frame);
    this.depth--;
    return cases.length > MAX_CASES ? unknown() : cases;
  }

  private casesOf(node: Expression, frame: Frame): Case[] {
    if (node.kind === 'variable') return this.variable(node, frame);
    if (node.kind === 'logical') {
      const operands = node.operands.map((operand) => this.formula(operand, frame));
      return always(truth(node.operator === '&&' ? all(operands) : any(operands)));
    }
    if (node.kind === 'conditional') {
      const [yes, no] = branchesOf(this.formula(node.test, frame));
      const under = (guard: Formula, branch: Expression): Case[] =>
        this.cases(branch, frame).map((it) => ({ ...it, when: all([guard, it.when]) }));
      return [...under(yes, node.consequent), ...under(no, node.alternate)];
    }
    const callee = node.kind === 'call' && resolveFunction(frame.scope, node.name);
    if (callee) {
      const { parameters, lets, body } = callee.declared;
      if (parameters.length !== node.args.length) return always(fault(node.position));
      let locals: Bindings = new Map(
        node.args.map((arg, index) => [parameters[index] ?? '', () => this.cases(arg, frame)]),
      );
      for (const { name, value } of lets) {
        const outer = { scope: callee.scope, locals };
        locals = new Map(locals).set(name, () => this.cases(value, outer));
      }
      return this.cases(body, { scope: callee.scope, locals });
    }
    const namespace = node.kind === 'method' && namespaceOf(node, (it) => frame.locals.has(it));
    if (!namespace) return this.combine(subexpressions(node), frame, (it) => this.apply(node, it));
    return this.combine(node.args, frame, (it) =>
      builtin(`${namespace}.${node.name}`, it, node.position),
    );
  }

  /** Applies `make` to each combination of the cases of some operands. */
  private combine(
    nodes: readonly Expression[],
    frame: Frame,
    make: (operands: Symbolic[]) => Symbolic,
  ): Case[] {
    let rows: { when: Formula; operands: Symbolic[] }[] = [{ when: TRUE, operands: [] }];
    for (const node of nodes.slice(0, MAX_STEPS)) {
      const cases = this.cases(node, frame);
      rows = rows.flatMap(({ when, operands }) =>
        cases.map((it, index) => {
          const longer = index === cases.length - 1 ? operands : [...operands];
          longer.push(it.symbol);
          return { when: all([when, it.when]), operands: longer };
        }),
      );
      if (rows.length > MAX_CASES || this.steps > MAX_STEPS) return unknown();
    }
    return rows.map(({ when, operands }) => ({
      when,
      symbol: operands.find(({ kind }) => kind === 'fault') ?? make(operands),
    }));
  }

  private variable({ name, position }: ExpressionOf<'variable'>, { locals, scope }: Frame): Case[] {
    const local = locals.get(name);
    if (local) return local();
    const { captures, method: verb, target } = this.setting;
    const captured =
      captures[scope.pattern.findLastIndex((it) => it.kind !== 'fixed' && it.name === name)];
    if (captured) return always(captured);
    if (name === 'request') return always({ kind: 'request' });
    if (name !== 'resource') return always(fault(position));
    const missing = verb === 'create' ? 'no-stored' : undefined;
    return always({ kind: 'resource', at: place('before', target, target.length), missing });
  }

  private apply(node: Expression, operands: Symbolic[]): Symbolic {
    const [first, second] = operands as [Symbolic, Symbolic];
    const { position } = node;
    switch (node.kind) {
      case 'literal':
        return constant(node.value);
      case 'list': {
        const list = { kind: 'list', items: operands.map(termOf) } as const;
        return list.items.every(({ kind }) => kind === 'constant') ? termOf(list) : list;
      }
      case 'map':
        return lifted(
          'map',
          operands,
          (...flat) =>
            new Map(
              flat.flatMap((key, at) => (at % 2 ? [] : [[String(key), flat[at + 1] ?? null]])),
            ),
        );
      case 'path': {
        const segments = node.segments.flatMap((segment) => {
          const part =
            typeof segment === 'string' ? constant(segment) : (operands.shift() as Symbolic);
          return part.kind === 'path' ? part.segments : [termOf(part)];
        });
        return { kind: 'path', segments };
      }
      case 'member':
        return this.select(first, constant(node.name), position);
      case 'index':
        return this.select(first, termOf(second), position);
      case 'call':
        return builtin(node.name, operands, position);
      case 'method':
        if (!METHOD_NAMES.has(node.name)) return fault(position);
        return method(first, node.name, operands.slice(1), position);
      case 'unary':
        if (node.operator === '-') return lifted('-', operands, negate);
        return truth(not(formulaOf(first, position)));
      case 'binary':
        return binary(node.operator, first, second, position);
      case 'is':
        return lifted(`is ${node.type}`, operands, (value) => hasType(value, node.type));
      default:
        return computed(node.kind, operands.map(termOf));
    }
  }

  private select(object: Symbolic, key: Term, position: Position): Symbolic {
    const name = textOf(key);
    if (object.kind === 'request') return this.request(name, position);
    if (object.kind === 'auth') {
      return name === 'uid' ? UID : name === 'token' ? TOKEN : fault(position, 'no-such-field');
    }
    if (object.kind === 'resource') {
      if (object.missing) return fault(position, object.missing);
      if (name === 'data') return object.at;
      if (name === '__name__') return computed('name', object.at.path);
      return (name === 'id' && object.at.path.at(-1)) || fault(position, 'no-such-field');
    }
    if (object.kind !== 'place' || (key.kind === 'constant' && name === undefined)) {
      return lifted('select', [object, key], (value, at) => select(value, at, 'key'));
    }
    if (object.key === TOKEN.key && (name === 'sub' || name === 'user_id')) return UID;
    return object.space === 'query' ? orElse(below(object, key), null) : below(object, key);
  }

  private request(field: string | undefined, position: Position): Symbolic {
    const { method: verb, target } = this.setting;
    if (field === 'auth') return { kind: 'auth' };
    if (field === 'time') return NOW;
    if (field === 'method') return constant(verb);
    if (field === 'path') return computed('path', target);
    if (field === 'query')
      return verb === 'list' ? place('query', []) : fault(position, 'no-query');
    if (field !== 'resource') return fault(position);
    if (verb === 'get' || verb === 'list') return fault(position, 'no-incoming');
    const missing = verb === 'delete' ? 'no-incoming' : undefined;
    return { kind: 'resource', at: place('after', target, target.length), missing };
  }
}

function builtin(name: string, args: Symbolic[], position: Position): Symbolic {
  const space = LOOKUPS.get(name);
  if (!space) {
    if (!FUNCTIONS.has(name)) return fault(position);
    return lifted(name, args, (...values) => callFunction(name, values));
  }
  const [path] = args;
  if (path?.kind !== 'path') return computed(name, args.map(termOf));
  const segments = path.segments.slice(ROOT_LENGTH);
  const isRooted =
    textOf(path.segments[0]) === 'databases' && textOf(path.segments[2]) === 'documents';
  if (!isRooted || segments.length === 0 || segments.length % 2 === 1)
    return fault(position, 'no-document');
  const resource = { kind: 'resource', at: place(space, segments, segments.length) } as const;
  return name.startsWith('exists')
    ? binary('!=', resource, constant(null), position)
    : { ...resource, fetched: true };
}
