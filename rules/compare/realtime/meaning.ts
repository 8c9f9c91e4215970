/** When a Realtime Database rule holds. It follows the evaluator step by step, errors included. */
import { splitPath } from '../../realtime/data/path.js';
import { subexpressions } from '../../realtime/syntax/tree.js';
import type { Expression, Rule, RuleNode } from '../../realtime/syntax/tree.js';
import { findsOddId, isEscaping } from '../plain-ids.js';
import { NO, YES, type Bit } from '../proof/circuit.js';
import { isOrder, Theory } from '../proof/theory.js';
import { ERROR, type Cases, type Term } from '../proof/values.js';

interface Site {
  readonly node: RuleNode;
  readonly path: readonly Term[];
}

const TYPE_TESTS = new Map([
  ['isString', 'string'],
  ['isNumber', 'float'],
  ['isBoolean', 'bool'],
]);
const STRING_TESTS = new Set(['contains', 'beginsWith', 'endsWith', 'matches']);

/** Whether a term is exactly one segment of a path. Other strings can be empty or hold slashes. */
const isKey = ({ name, value }: Term): boolean =>
  name === 'wildcard' || (typeof value === 'string' && /^[^/]+$/.test(value));

/** Nothing links the data before a write to the data after it, so a proof covers updates of many paths. */
export class RealtimeRequests extends Theory {
  private readonly linked = new Set<Term>();

  constructor(private readonly plainIds: boolean) {
    super();
  }

  /** Any key below a path. */
  wildcard(parent: readonly Term[]): Term {
    return this.term('wildcard', parent, 'string');
  }

  snapshot(when: 'before' | 'after', path: readonly Term[]): Term {
    return path.reduce((at, key) => this.step(at, key), this.term(when, [], 'snapshot'));
  }

  exists(snapshot: Term): Bit {
    return -this.is(this.dataAt(snapshot), 'null');
  }

  holds(rule: Rule, site: Site): Bit {
    return this.gives(this.evaluate(rule.expression, site), true);
  }

  private step(parent: Term, key: Term): Term {
    return this.term('child', [parent, key], 'snapshot');
  }

  /** The type of data with children is `children`. */
  private dataAt(snapshot: Term): Term {
    const value = this.term('val', [snapshot]);
    const [parent, key] = snapshot.args;
    if (this.linked.has(snapshot)) return value;
    this.linked.add(snapshot);
    const isNull = this.is(value, 'null');
    const types = [...TYPE_TESTS.values(), 'children'].map((type) => this.is(value, type));
    this.implies(-isNull, this.or(...types));
    if (snapshot.name === 'child' && parent && key) {
      const above = isKey(key) ? this.is(this.dataAt(parent), 'children') : this.exists(parent);
      this.implies(-isNull, above);
    }
    return value;
  }

  private evaluate(node: Expression, site: Site): Cases {
    if (node.kind === 'variable') return this.variableNamed(node.name, site);
    const parts = subexpressions(node).map((it) => this.evaluate(it, site));
    const [first, second, third] = parts as [Cases, Cases, Cases];
    if (node.kind === 'logical') {
      // An error ends the whole rule, so an operand counts only if those before it passed it on.
      const decisive = node.operator === '||';
      let [reached, decided] = [YES, NO];
      for (const part of parts) {
        decided = this.or(decided, this.and(reached, this.gives(part, decisive)));
        reached = this.and(reached, this.gives(part, !decisive));
      }
      return decisive ? this.outcome(decided, reached) : this.outcome(reached, decided);
    }
    if (node.kind === 'conditional') {
      return this.choose([this.gives(first, true), second], [this.gives(first, false), third]);
    }
    if (node.kind === 'unary' && node.operator === '!') {
      return this.outcome(this.gives(first, false), this.gives(first, true));
    }
    return this.apply(parts, (...terms) => this.operate(node, terms));
  }

  private variableNamed(name: string, { node, path }: Site): Cases {
    if (name === 'root') return this.only(this.snapshot('before', []));
    if (name === 'data') return this.only(this.snapshot('before', path));
    if (name === 'newData') return this.only(this.snapshot('after', path));
    if (name === 'now') return this.only(this.term(name, [], 'float'));
    if (name === 'query') return this.only(this.term(name, [], 'object'));
    if (name === 'auth') {
      const signedIn = this.test('signed in');
      const auth = this.only(this.term(name, [], 'object'), signedIn);
      return [...auth, ...this.only(this.constant(null), -signedIn)];
    }
    const key = path[node.path.indexOf(name)];
    return key ? this.only(key) : ERROR;
  }

  private operate(node: Expression, terms: Term[]): Cases {
    const [first, second] = terms as [Term, Term];
    switch (node.kind) {
      case 'literal':
        return this.only(this.constant(node.value));
      case 'regex':
        return this.only(this.term(`/${node.pattern}/${node.flags}`, [], 'regex'));
      case 'array':
        return this.only(this.term('array', terms, 'array'));
      case 'member':
        return this.member(first, second);
      case 'call':
        return first.type === 'snapshot'
          ? this.onSnapshot(node.method, first, second)
          : this.onString(node.method, terms);
      case 'binary':
        return this.binary(node.operator, first, second);
      case 'unary':
        if (typeof first.value === 'number') return this.only(this.constant(-first.value));
        return this.only(this.term('negative', terms, 'float'), this.is(first, 'number'));
      default:
        return ERROR;
    }
  }

  private member(owner: Term, key: Term): Cases {
    const field = (type?: string): Term => this.term('member', [owner, key], type);
    if (typeof key.value !== 'string') return this.opaque('any member', [owner, key]);
    if (key.value === 'length') {
      const isText = this.is(owner, 'string');
      const length = this.only(this.term('length', [owner], 'int'));
      const other = owner.name === 'val' ? ERROR : this.opaque('any member', [owner, key]);
      return this.choose([isText, length], [-isText, other]);
    }
    if (owner.type === 'null') return this.only(owner);
    if (owner.name === 'auth' && key.value === 'uid')
      return this.only(this.term('uid', [], 'string'));
    if (owner.name === 'auth' && key.value === 'token') return this.only(field('object'));
    return this.only(field(), owner.type === 'object' ? YES : this.test('has members', owner));
  }

  private binary(operator: string, a: Term, b: Term): Cases {
    if (operator === '==') return this.bool(this.equal(a, b));
    if (operator === '!=') return this.bool(-this.equal(a, b));
    if (isOrder(operator)) return this.bool(this.compare(operator, a, b), this.comparable(a, b));
    if (operator === '+' && (a.type === 'string' || b.type === 'string')) {
      const pieces = [a, b].flatMap((it) => (it.name === 'joined' ? it.args : it));
      const fits = (it: Term): Bit => this.or(this.is(it, 'string'), this.is(it, 'number'));
      return this.only(this.term('joined', pieces, 'string'), this.and(fits(a), fits(b)));
    }
    if (typeof a.value === 'number' && typeof b.value === 'number' && '+-*'.includes(operator)) {
      const [x, y] = [a.value, b.value];
      return this.only(this.constant(operator === '*' ? x * y : operator === '+' ? x + y : x - y));
    }
    return this.opaque(operator, [a, b]);
  }

  private onString(method: string, terms: readonly Term[]): Cases {
    if (!STRING_TESTS.has(method) && !/^(replace|to(Lower|Upper)Case)$/.test(method)) {
      return this.opaque(`.${method}`, terms);
    }
    const texts = method === 'matches' && terms[1]?.type === 'regex' ? terms.slice(0, 1) : terms;
    const defined = this.and(...texts.map((it) => this.is(it, 'string')));
    const [self, ...args] = terms as [Term, ...Term[]];
    if (this.plainIds && isEscaping(method, args)) return this.only(self, defined);
    if (this.plainIds && findsOddId(method, args)) return this.bool(NO, defined);
    // Escaping marks the start of an id with a slash, and removes that at the end.
    const [mark, id, more] = self.name === 'joined' ? self.args : [];
    const unmarks = method === 'replace' && args[0]?.value === '/' && args[1]?.value === '';
    if (this.plainIds && unmarks && mark?.value === '/' && id && !more)
      return this.only(id, defined);
    return STRING_TESTS.has(method)
      ? this.bool(this.test(method, ...terms), defined)
      : this.only(this.term(method, terms, 'string'), defined);
  }

  private onSnapshot(method: string, at: Term, argument: Term | undefined): Cases {
    const type = method === 'hasChildren' && !argument ? 'children' : TYPE_TESTS.get(method);
    if (type) return this.bool(this.is(this.dataAt(at), type));
    if (method === 'val') return this.only(this.dataAt(at));
    if (method === 'exists') return this.bool(this.exists(at));
    const [parent, key] = at.args;
    if (method === 'parent') {
      if (!parent) return ERROR;
      const isKnown = at.name === 'child' && key && isKey(key);
      return isKnown ? this.only(parent) : this.opaque(method, [at], 'snapshot');
    }
    const isList = method === 'hasChildren' && argument?.name === 'array';
    const names = isList
      ? argument.args
      : /^(child|hasChild)$/.test(method) && argument && [argument];
    if (!names || !names[0]) return this.opaque(`.${method}`, argument ? [at, argument] : [at]);
    const defined = this.and(...names.map((name) => this.is(name, 'string')));
    if (method === 'child') return this.only(this.child(at, names[0]), defined);
    return this.bool(this.and(...names.map((name) => this.exists(this.child(at, name)))), defined);
  }

  /** `child('users/' + auth.uid)` is `child('users').child(auth.uid)`, since a uid is never empty. */
  private child(parent: Term, name: Term): Term {
    const pieces = name.name === 'joined' ? name.args : [name];
    const texts = pieces.map(({ value }) => (typeof value === 'string' ? value : undefined));
    const standsAlone = (piece: Term, at: number): boolean =>
      (piece.name === 'uid' || piece.name === 'wildcard') &&
      (at === 0 || !!texts[at - 1]?.endsWith('/')) &&
      (at === pieces.length - 1 || !!texts[at + 1]?.startsWith('/'));
    const splits = pieces.every((piece, at) =>
      texts[at] === undefined ? standsAlone(piece, at) : texts[at] && texts[at + 1] === undefined,
    );
    if (!splits) return this.step(parent, name);
    return pieces
      .flatMap((piece, at) =>
        texts[at] === undefined ? piece : splitPath(texts[at]).map((it) => this.constant(it)),
      )
      .reduce((at, key) => this.step(at, key), parent);
  }
}
