/** Statements about types, equality and order, with the facts that link them in both languages. */
import { NO, YES, type Bit } from './circuit.js';
import { isImpossible, type Clause } from './solver.js';
import { Values, type Cases, type Term } from './values.js';

type Relation = '==' | '<' | '<=' | '>' | '>=';

/** A comparison of some term with a number. */
interface Bound {
  readonly bit: Bit;
  readonly relation: Relation;
  readonly limit: number;
}

const MIRRORED = { '==': '==', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
const RELATIONS: Readonly<Record<Relation, (a: number, b: number) => boolean>> = {
  '==': (a, b) => a === b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};
/** Leaving out facts is safe: it can only make a proof fail. */
const MAX_RELATED = 60;

export const isOrder = (operator: string): operator is Exclude<Relation, '=='> =>
  operator !== '==' && operator in MIRRORED;

/** The value of a constant that is small enough for ints and floats to agree on it. */
function numberOf({ value }: Term): number | undefined {
  const isNumber = typeof value === 'bigint' || typeof value === 'number';
  return isNumber && Math.abs(Number(value)) < 2 ** 50 ? Number(value) : undefined;
}

const isNumeric = (type?: string): boolean => type === 'int' || type === 'float';
/** Nothing but the value itself is equal to a value of these types. */
const isExact = (type?: string): boolean => type === 'string' || type === 'bool' || type === 'null';

export class Theory extends Values {
  /** Each holds for every request. It is listed under each of its `about`, and used if all of them are. */
  private readonly facts = new Map<Bit, { about: Bit[]; clause: Clause }[]>();
  private readonly types = new Map<Term, Map<string, Bit>>();
  private readonly equalities = new Map<Term, Map<Term, Bit>>();
  private readonly bounds = new Map<Term, Bound[]>();

  /** Records that `premise` implies `conclusion` for every request. */
  implies(premise: Bit, conclusion: Bit): void {
    this.addFact([premise], [-premise, conclusion]);
  }

  /** Records that these never hold together. */
  private excludes(...bits: Bit[]): void {
    this.addFact(
      bits,
      bits.map((bit) => -bit),
    );
  }

  private addFact(bits: readonly Bit[], clause: Clause): void {
    const fact = { about: bits.map(Math.abs), clause };
    for (const bit of fact.about) if (!this.facts.get(bit)?.push(fact)) this.facts.set(bit, [fact]);
  }

  is(term: Term, type: string): Bit {
    if (type === 'number') return this.or(this.is(term, 'int'), this.is(term, 'float'));
    if (term.type) return term.type === type ? YES : NO;
    const types = this.types.get(term) ?? new Map<string, Bit>();
    const bit = this.test(`is ${type}`, term);
    if (!types.has(type)) for (const other of types.values()) this.excludes(bit, other);
    this.types.set(term, types.set(type, bit));
    return bit;
  }

  /** A term need not equal itself, since it may be NaN. */
  equal(a: Term, b: Term): Bit {
    if (a.value !== undefined && b.value === undefined) return this.equal(b, a);
    if (b.value === null) return this.is(a, 'null');
    if (a.type && b.type && a.type !== b.type && !(isNumeric(a.type) && isNumeric(b.type))) {
      return NO;
    }
    if (isExact(a.type) && (a === b || a.value !== undefined)) return a === b ? YES : NO;
    if (numberOf(b) !== undefined) return this.compare('==', a, b);
    const known = this.equalities.get(a)?.get(b);
    if (known) return known;
    const bit = this.test('==', a, b);
    for (const [one, other] of [[a, b] as const, [b, a] as const]) {
      if (isExact(other.type)) this.implies(bit, this.is(one, other.type as string));
      this.equalities.set(one, (this.equalities.get(one) ?? new Map()).set(other, bit));
    }
    return bit;
  }

  /** False, and not an error, for values that have no common order. */
  compare(relation: Relation, a: Term, b: Term): Bit {
    const [left, limit] = [numberOf(a), numberOf(b)];
    if (left !== undefined && limit !== undefined) {
      return RELATIONS[relation](left, limit) ? YES : NO;
    }
    if (left !== undefined || (limit === undefined && relation.startsWith('>'))) {
      return this.compare(MIRRORED[relation], b, a);
    }
    if (limit === undefined) {
      return this.or(this.test('<', a, b), relation === '<=' ? this.test('tie', a, b) : NO);
    }
    const bit = this.test(`${relation} ${limit}`, a);
    const bounds = this.bounds.get(a) ?? [];
    if (bounds.some((it) => it.bit === bit)) return bit;
    this.implies(bit, this.is(a, 'number'));
    for (const other of bounds.slice(0, MAX_RELATED)) {
      const outcomes = samplesAround(a, limit, other.limit).map((it) => [
        RELATIONS[relation](it, limit) ? bit : -bit,
        RELATIONS[other.relation](it, other.limit) ? other.bit : -other.bit,
      ]);
      for (const first of [bit, -bit]) {
        for (const second of [other.bit, -other.bit]) {
          if (!outcomes.some(([x, y]) => x === first && y === second)) this.excludes(first, second);
        }
      }
    }
    this.bounds.set(a, [...bounds, { bit, relation, limit }]);
    return bit;
  }

  /** When `<` and its like are no error. */
  comparable(a: Term, b: Term): Bit {
    if (isNumeric(a.type) || isNumeric(b.type)) {
      return this.and(this.is(a, 'number'), this.is(b, 'number'));
    }
    return a.id < b.id ? this.test('comparable', a, b) : this.test('comparable', b, a);
  }

  /** When an expression is this boolean. */
  gives(cases: Cases, value: boolean): Bit {
    const wanted = this.constant(value);
    return this.or(...cases.map(({ when, term }) => this.and(when, this.equal(term, wanted))));
  }

  /** True only if no request makes all of these hold. */
  rulesOut(...bits: Bit[]): boolean {
    const goal = this.and(...bits);
    if (goal === NO) return true;
    const used = this.partsOf([YES, goal]);
    const isUsed = (bit: Bit): boolean => used.has(Math.abs(bit));
    const clauses = new Set<Clause>();
    for (const bit of used) {
      for (const { about, clause } of this.facts.get(bit) ?? []) {
        if (clauses.has(clause) || !about.every(isUsed)) continue;
        clauses.add(clause);
        for (const part of this.partsOf(clause)) used.add(part);
      }
    }
    return isImpossible(this, goal, [...clauses, ...this.equalityFacts(isUsed)]);
  }

  /** If a term equals a string or a boolean, then what equals the one equals the other. */
  private equalityFacts(isUsed: (bit: Bit) => boolean): Clause[] {
    const pairs = [...this.equalities].flatMap(([term, others]) => {
      const used = [...others].filter(([, bit]) => isUsed(bit)).slice(0, MAX_RELATED);
      const isPivot = (other: Term): boolean => isExact(term.type) || isExact(other.type);
      return used.flatMap((a) => (isPivot(a[0]) ? used.map((b) => [a, b] as const) : []));
    });
    return pairs.flatMap(([[a, first], [b, second]]) =>
      a === b ? [] : [[-first, -second, this.equal(a, b)]],
    );
  }
}

/** A value from each range that two limits cut the numbers into. NaN stands for other types too. */
function samplesAround({ type }: Term, a: number, b: number): number[] {
  if (type !== 'int') return [a, b, (a + b) / 2, -Infinity, Infinity, NaN];
  return [a, b].flatMap((it) => [Math.ceil(it) - 1, Math.floor(it), Math.floor(it) + 1]);
}
