/** What an alternative requires of single fields and parameters, in one form whatever grant said it. */
import type { Comparison, Condition, Membership, Operator } from './condition.js';
import type { Alternative } from './grant.js';
import { byKind } from './operand.js';
import type { ByKind, FieldOperand, Operand, Version } from './operand.js';

/** A condition as it reads from one of its operands: `subject operator other`. */
export interface Test<Subject extends Operand = Operand> {
  readonly subject: Subject;
  readonly operator: Operator | 'has-member';
  readonly other: Operand;
  readonly condition: Comparison | Membership;
}

/** A test of one field. */
export interface FieldTest extends Test<FieldOperand> {
  readonly field: string;
}

/** The operator that says the same with its two sides swapped. A list has no place on the left. */
export const MIRRORED: Record<Operator, Operator | undefined> = {
  '==': '==',
  '!=': '!=',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
  in: undefined,
  'not-in': undefined,
  'array-contains': 'in',
};

/** What passing a condition proves. A negation or a raw rule proves nothing about any one value. */
const TESTS: ByKind<Condition, Test[]> = {
  signedIn: () => [],
  comparison: (condition) => {
    const { left, operator, right } = condition;
    const mirrored = MIRRORED[operator];
    return [
      { subject: left, operator, other: right, condition },
      ...(mirrored ? [{ subject: right, operator: mirrored, other: left, condition }] : []),
    ];
  },
  members: (condition) => [
    { subject: condition.group, operator: 'has-member', other: condition.member, condition },
  ],
  via: () => [],
  together: () => [],
  not: () => [],
  rule: () => [],
};

type Conditions = Pick<Alternative, 'conditions'>;

/** The tests that every request under the alternative passes, of one kind of operand. */
export function testsOf<Kind extends Operand['kind']>(
  { conditions }: Conditions,
  kind: Kind,
): Test<Operand & { kind: Kind }>[] {
  const tests = conditions.flatMap((it) => byKind(TESTS, it));
  return tests.filter((it): it is Test<Operand & { kind: Kind }> => it.subject.kind === kind);
}

/**
 * The tests of the accessed record's fields. For a lookup's own alternatives, ask for `found`. Those
 * of `before()` or `after()` alone are left out, unless `version` asks for them.
 */
export function fieldTests(
  by: Conditions,
  of: FieldOperand['kind'] = 'field',
  version?: Version,
): FieldTest[] {
  return testsOf(by, of)
    .filter(({ subject }) => subject.when === undefined || subject.when === version)
    .map((it) => ({ ...it, field: it.subject.name }));
}

const equalsCaller = ({ operator, other }: Test): boolean =>
  operator === '==' && other.kind === 'caller';

/** The fields that the alternative requires to hold the caller's uid, by default before a write. */
export function callerFields(
  by: Alternative,
  of: FieldOperand['kind'] = 'field',
  version: Version = 'before',
): string[] {
  return fieldTests(by, of, version)
    .filter(equalsCaller)
    .map(({ field }) => field);
}

/** The path parameters that the alternative requires to be the caller's uid. */
export function callerParams(by: Alternative): string[] {
  return testsOf(by, 'param')
    .filter(equalsCaller)
    .map(({ subject }) => subject.name);
}
