/** Firestore's operators and methods on terms. Each agrees with the evaluator, errors included. */
import { Failure } from '../../firestore/library/builtin.js';
import { callFunction } from '../../firestore/library/functions.js';
import { toMillis } from '../../firestore/library/time.js';
import type { BinaryOperator } from '../../firestore/syntax/tree.js';
import type { Timestamp } from '../../firestore/value.js';
import { findsOddId, isEscaping } from '../plain-ids.js';
import { NO, YES, type Bit } from '../proof/circuit.js';
import { isOrder, Theory } from '../proof/theory.js';
import { ERROR, type Cases, type Term } from '../proof/values.js';

const RESULT_TYPES = new Map([
  ...['hasAll', 'hasAny', 'hasOnly', 'matches'].map((name) => [name, 'bool'] as const),
  ...['lower', 'upper', 'trim', 'replace'].map((name) => [name, 'string'] as const),
  ['size', 'int'],
]);
const DIFF_SETS = /^(added|removed|changed|unchanged|affected)Keys$/;

const isText = (term: Term): boolean => term.type === 'string';

/** The items of a list that is written out, if all are strings. */
const textsOf = (term: Term | undefined): readonly Term[] | undefined =>
  term?.name === 'list' && term.args.every(isText) ? term.args : undefined;

export class FirestoreOperations extends Theory {
  /** The maps whose fields are all known. */
  private readonly records = new Map<Term, ReadonlyMap<string, Cases>>();
  /** The lists that each set of keys was tested against with `hasOnly`. */
  private readonly allowLists = new Map<Term, Map<Bit, readonly Term[]>>();
  private readonly filtered = new Map<Term, boolean>();

  constructor(private readonly plainIds: boolean) {
    super();
  }

  /** A map with these fields and no others. */
  record(name: string, args: readonly Term[], fields: Record<string, Cases>): Term {
    const term = this.term(`record ${name}`, args, 'map');
    this.records.set(term, new Map(Object.entries(fields)));
    return term;
  }

  /** In a list, a field of `resource.data` may be a filter's constraint, on which operators differ. */
  private mayBeConstraint(term: Term): boolean {
    const known = this.filtered.get(term);
    if (known !== undefined) return known;
    const result = term.name === 'filters' || term.args.some((it) => this.mayBeConstraint(it));
    this.filtered.set(term, result);
    return result;
  }

  select(object: Term, key: Term): Cases {
    const fields = this.records.get(object);
    if (fields && typeof key.value === 'string') return fields.get(key.value) ?? ERROR;
    if (object.type === 'null') return ERROR;
    return this.only(this.term('select', [object, key]), this.test('has', object, key));
  }

  /** Whether a map has a key. */
  private has(map: Term, key: Term): Bit {
    return this.or(...this.select(map, key).map(({ when }) => when));
  }

  /** Whether a collection holds a string, if the collection is of a kind that is understood. */
  private holds({ name, args }: Term, text: Term): Bit | undefined {
    const [first, second] = args as [Term, Term];
    if (name === 'keys') return this.has(first, text);
    if (!DIFF_SETS.test(name)) return undefined;
    const [now, was] = [this.has(first, text), this.has(second, text)];
    const same = this.test('unchanged', ...[first, second].sort((a, b) => a.id - b.id), text);
    if (name === 'addedKeys') return this.and(now, -was);
    if (name === 'removedKeys') return this.and(-now, was);
    if (name === 'affectedKeys') return this.and(this.or(now, was), -this.and(now, was, same));
    return this.and(now, was, name === 'unchangedKeys' ? same : -same);
  }

  binary(operator: BinaryOperator, a: Term, b: Term): Cases {
    const plain = this.onValues(operator, a, b);
    const unsure = [a, b].filter((it) => this.mayBeConstraint(it));
    if (unsure.length === 0) return plain;
    const constrained = this.or(...unsure.map((it) => this.is(it, 'constraint')));
    const isSymmetric = operator === '==' || operator === '!=';
    const swaps = isSymmetric ? a.id > b.id : operator.startsWith('>');
    const name = `constraint ${operator.replace('>', '<')}`;
    const proved = this.opaque(name, swaps ? [b, a] : [a, b], 'bool');
    const isInList = operator === 'in' && b.name === 'list';
    return this.choose([-constrained, plain], [constrained, isInList ? this.bool(NO) : proved]);
  }

  private onValues(operator: BinaryOperator, a: Term, b: Term): Cases {
    if (operator === '==') return this.bool(this.equal(a, b));
    if (operator === '!=') return this.bool(-this.equal(a, b));
    if (isOrder(operator) && a.type === 'timestamp' && b.type === 'timestamp') {
      const millis = (it: Term): Term =>
        (it.name === 'moment' && it.args[0]) || this.term('millis', [it], 'float');
      return this.bool(this.compare(operator, millis(a), millis(b)));
    }
    if (isOrder(operator)) return this.bool(this.compare(operator, a, b), this.comparable(a, b));
    if (operator === 'in') return this.within(a, b);
    if (typeof a.value === 'bigint' && typeof b.value === 'bigint' && '+-*'.includes(operator)) {
      const [x, y] = [a.value, b.value];
      const result = operator === '*' ? x * y : operator === '+' ? x + y : x - y;
      return BigInt.asIntN(64, result) === result ? this.only(this.constant(result)) : ERROR;
    }
    return this.opaque(operator, [a, b]);
  }

  private within(item: Term, collection: Term): Cases {
    if (collection.name === 'list') {
      const matches = collection.args.map((other) =>
        isText(item) || ['string', 'bool', 'null'].includes(other.type ?? '')
          ? this.equal(item, other)
          : this.test('same item', other, item),
      );
      return this.bool(this.or(...matches));
    }
    const unknown = this.opaque('in', [item, collection], 'bool');
    if (!isText(item)) return unknown;
    const held = this.holds(collection, item);
    if (held) return this.bool(held);
    const isMap = this.is(collection, 'map');
    return this.choose([isMap, this.bool(this.has(collection, item))], [-isMap, unknown]);
  }

  /** A built-in function. A date that is written out becomes a number, so that dates have an order. */
  builtin(name: string, args: readonly Term[]): Cases {
    const values = args.flatMap(({ value }) => (value === undefined ? [] : [value]));
    const isDate = name === 'timestamp.date' || name === 'timestamp.value';
    if (!isDate || values.length < args.length) return this.opaque(`${name}()`, args);
    try {
      const millis = toMillis(callFunction(name, values) as Timestamp);
      return this.only(this.term('moment', [this.constant(millis)], 'timestamp'));
    } catch (error) {
      if (error instanceof Failure) return ERROR;
      throw error;
    }
  }

  method(name: string, self: Term, args: readonly Term[]): Cases {
    const [first, second] = args;
    if (this.plainIds && isEscaping(name, args)) return this.only(self, this.is(self, 'string'));
    if (this.plainIds && findsOddId(name, args)) return this.bool(NO, this.is(self, 'string'));
    const isMap = (): Bit => this.is(self, 'map');
    if (name === 'keys' && !first) return this.only(this.term(name, [self], 'list'), isMap());
    if (name === 'diff' && first && !second) {
      const diff = this.term(name, [self, first], 'map_diff');
      return this.only(diff, this.and(isMap(), this.is(first, 'map')));
    }
    if (self.name === 'diff' && DIFF_SETS.test(name) && !first) {
      return this.only(this.term(name, self.args, 'set'));
    }
    if (name === 'get' && args.length === 2 && first && second && isText(first)) {
      const fallback = this.only(second, -this.has(self, first));
      return this.choose([isMap(), [...this.select(self, first), ...fallback]]);
    }
    const texts = /^has(All|Any|Only)$/.test(name) && !second && textsOf(first);
    if (texts) return this.hasTexts(name, self, texts);
    const result = this.opaque(`.${name}`, [self, ...args], RESULT_TYPES.get(name));
    if (name === 'size' && !first) {
      for (const type of ['string', 'list', 'map']) {
        this.implies(this.is(self, type), result[0]?.when ?? YES);
      }
    }
    return result;
  }

  /** `hasAll`, `hasAny` or `hasOnly` with a list of strings, whose order does not matter. */
  private hasTexts(name: string, self: Term, texts: readonly Term[]): Cases {
    const sorted = [...new Set(texts)].sort((a, b) => a.id - b.id);
    if (self.name !== 'keys' && !DIFF_SETS.test(self.name)) {
      return this.opaque(`.${name} of`, [self, ...sorted], 'bool');
    }
    const held = (text: Term): Bit => this.holds(self, text) as Bit;
    if (name === 'hasAll') return this.bool(this.and(...sorted.map(held)));
    if (name === 'hasAny') return this.bool(this.or(...sorted.map(held)));
    const only = this.test('only', self, ...sorted);
    const earlier = this.allowLists.get(self) ?? new Map<Bit, readonly Term[]>();
    for (const [other, listed] of earlier.has(only) ? [] : earlier) {
      const lacks = (some: readonly Term[], but: readonly Term[]): Bit[] =>
        some.filter((it) => !but.includes(it)).map((it) => -held(it));
      const [extra, missing] = [lacks(sorted, listed), lacks(listed, sorted)];
      this.implies(only, this.or(other, -this.and(...extra)));
      this.implies(other, this.or(only, -this.and(...missing)));
      if ([...sorted, ...listed].some(({ value }) => value === undefined)) continue;
      this.implies(only, this.and(...missing));
      this.implies(other, this.and(...extra));
    }
    this.allowLists.set(self, earlier.set(only, sorted));
    return this.bool(only);
  }
}
