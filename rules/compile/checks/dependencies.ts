/** What a grant depends on: the stored fields, and the other records, that make it pass. */
import { operandsOf, ownOperands } from '../../../functions/toolkit/grants/condition.js';
import type { Condition, Lookup } from '../../../functions/toolkit/grants/condition.js';
import { fieldTests } from '../../../functions/toolkit/grants/field-tests.js';
import type { FieldTest } from '../../../functions/toolkit/grants/field-tests.js';
import type { Alternative } from '../../../functions/toolkit/grants/grant.js';
import { byKind, isField, namesIn } from '../../../functions/toolkit/grants/operand.js';
import type { ByKind, FieldOperand } from '../../../functions/toolkit/grants/operand.js';

/** A stored field that a grant depends on. */
export interface Dependency {
  readonly field: string;
  /** Absent if the field leads to another record, as the key of a lookup does. */
  readonly test?: FieldTest;
  /** The result of the test that lets a request pass. It is false inside `not`. */
  readonly wanted: boolean;
}

/** A lookup in a grant. `wanted` is false if the grant needs it to fail, as a ban does. */
export interface LookupUse {
  readonly lookup: Lookup;
  readonly wanted: boolean;
}

type Of = FieldOperand['kind'];

function tested(condition: Condition, of: Of, wanted: boolean): Dependency[] {
  // Comparing a field with its own other version limits a write, whatever is stored.
  const isStep = ({ field, other }: FieldTest): boolean =>
    other.kind === of && other.name === field;
  return fieldTests({ conditions: [condition] }, of, 'before')
    .filter((test) => !isStep(test))
    .map((test) => ({ field: test.field, test, wanted }));
}

const DEPENDENCIES: ByKind<Condition, Dependency[], [Of, boolean]> = {
  signedIn: () => [],
  comparison: tested,
  members: tested,
  via: (lookup, of, wanted) => {
    // Inside this lookup's grant, `found` is another record.
    const operands = of === 'field' ? operandsOf(lookup) : ownOperands(lookup);
    const stored = operands.filter((it) => isField(it) && it.when !== 'after');
    return namesIn(stored, of).map((field) => ({ field, wanted }));
  },
  // Its keys are those that the write gives.
  together: () => [],
  not: ({ alternatives }, of, wanted) =>
    alternatives.flatMap((it) => dependenciesOf(it, of, !wanted)),
  // The audit that `build` runs on the generated rules looks into the text.
  rule: () => [],
};

/** The fields of the accessed record that an alternative depends on. See `fieldTests` for `of`. */
export function dependenciesOf(
  { conditions }: Alternative,
  of: Of = 'field',
  wanted = true,
): Dependency[] {
  return conditions.flatMap((it) => byKind(DEPENDENCIES, it, of, wanted));
}

/** Whether the alternative depends on this field of the accessed record. */
export function dependsOn(by: Alternative, field: string): boolean {
  return dependenciesOf(by).some((it) => it.field === field);
}

function withLookupsInside(lookup: Lookup, wanted: boolean): LookupUse[] {
  return [{ lookup, wanted }, ...lookup.alternatives.flatMap((it) => lookupsIn(it, wanted))];
}

const LOOKUPS: ByKind<Condition, LookupUse[], [boolean]> = {
  signedIn: () => [],
  comparison: () => [],
  members: () => [],
  via: withLookupsInside,
  together: withLookupsInside,
  not: ({ alternatives }, wanted) => alternatives.flatMap((it) => lookupsIn(it, !wanted)),
  rule: () => [],
};

/** Every lookup in the alternative, however deep. */
export function lookupsIn({ conditions }: Alternative, wanted = true): LookupUse[] {
  return conditions.flatMap((it) => byKind(LOOKUPS, it, wanted));
}

const SINGLES_OUT: Record<FieldTest['operator'], boolean> = {
  '==': true,
  in: true,
  'array-contains': true,
  'has-member': true,
  '!=': false,
  'not-in': false,
  '<': false,
  '<=': false,
  '>': false,
  '>=': false,
};

/**
 * Whether the dependency keeps some users out, as a ban, a quota or a deadline does. Otherwise it
 * singles some out, as a role does. Most users pass a restriction, so passing one confers no rights.
 */
export function isRestriction({ test, wanted }: Dependency): boolean {
  return !wanted || (test !== undefined && !SINGLES_OUT[test.operator]);
}
