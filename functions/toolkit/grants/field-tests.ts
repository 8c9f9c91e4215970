/** What an alternative requires of single fields and parameters, in one form whatever grant said it. */
import type { Comparison, Condition, Membership, Operator } from './condition.js';
import type { Alternative } from './grant.js';
import { byKind } from './operand.js';
import type { ByKind, FieldOperand, Operand } from './operand.js';

/** A condition as it reads from one of its operands: `subject operator other`. */
interface Test<Subject extends Operand = Operand> {
  readonly subject: Subject;
  readonly operator: Operator | 'has-member';
  readonly other: Operand;
  readonly condition: Comparison | Membership;
}

/** A test of one field. */
export interface FieldTest extends Test<FieldOperand> {
  readonly field: string;
}

const TESTS: ByKind<Condition, Test[]> = {
  signedIn: () => [],
  comparison: (condition) => {
    const { left, operator, right } = condition;
    return [{ subject: left, operator, other: right, condition }];
  },
  members: (condition) => [
    { subject: condition.group, operator: 'has-member', other: { kind: 'caller' }, condition },
  ],
  via: () => [],
  together: () => [],
};

/** The tests that every request under the alternative passes, of one kind of operand. */
export function testsOf<Kind extends Operand['kind']>(
  { conditions }: Pick<Alternative, 'conditions'>,
  kind: Kind,
): Test<Operand & { kind: Kind }>[] {
  const tests = conditions.flatMap((it) => byKind(TESTS, it));
  return tests.filter((it): it is Test<Operand & { kind: Kind }> => it.subject.kind === kind);
}

/** The tests of the accessed record's fields. For a lookup's own alternatives, ask for `found`. */
export function fieldTests(by: Alternative, of: FieldOperand['kind'] = 'field'): FieldTest[] {
  return testsOf(by, of).map((it) => ({ ...it, field: it.subject.name }));
}

const equalsCaller = ({ operator, other }: Test): boolean =>
  operator === '==' && other.kind === 'caller';

/** The fields that the alternative requires to hold the caller's uid. */
export function callerFields(by: Alternative, of: FieldOperand['kind'] = 'field'): string[] {
  return fieldTests(by, of)
    .filter(equalsCaller)
    .map(({ field }) => field);
}

/** The path parameters that the alternative requires to be the caller's uid. */
export function callerParams(by: Alternative): string[] {
  return testsOf(by, 'param')
    .filter(equalsCaller)
    .map(({ subject }) => subject.name);
}
