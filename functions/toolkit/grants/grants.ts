/** The grants that a model is written with. */
import { aGrant, alternativesOf, both, checkedGrant, grants } from './grant.js';
import type { Alternative, Condition, Grant, Grants, Lookup, Term, Uses } from './grant.js';
import type { ComparisonsOf, Equals, HasRole } from './grant-types.js';
import { either, fieldName, isRecord, isScalar, kindIn, kindOf, listOf } from '../model/kinds.js';
import { optional, recordOf, scalar, text } from '../model/kinds.js';
import { checkedCall, signature } from '../model/options.js';
import type { ParamName } from '../model/path.js';
import type { Scalar } from '../model/shape.js';
import { aSource, pathText } from '../model/source.js';
import type { FieldName, Source } from '../model/source.js';

type Value<Field extends string = string, Param extends string = string> = Term &
  Uses<Field, Param>;
type FieldsIn<Used> = Used extends Uses<infer Field, string> & object ? Field : never;
type ParamsIn<Used> = Used extends Uses<string, infer Param> & object ? Param : never;
/** A part whose comparisons are `any` adds none, or it would hide those of the other parts. */
type ComparisonsIn<Part> =
  Part extends Grant<string, string, infer Compares>
    ? unknown extends Compares
      ? never
      : Compares
    : never;
type Combined<Part> = Grant<FieldsIn<Part>, ParamsIn<Part>, ComparisonsIn<Part>>;

const UNCONDITIONAL: Alternative = { conditions: [], except: [], manages: [] };

const paramName = text('uid');

const operand = kindOf<Value | Scalar>({
  expected: 'a value that rules can compare',
  fix: 'Use a string, a number, a boolean, caller, field() or param().',
  accepts: (value) =>
    isScalar(value) || ['caller', 'field', 'param'].includes(kindIn(value) as string),
});

function when(condition: Condition): Alternative[] {
  return [{ ...UNCONDITIONAL, conditions: [condition] }];
}

function termOf(value: Value | Scalar): Term {
  return typeof value === 'object' ? value : { kind: 'literal', value };
}

const ANYONE = signature('anyone', {});

/** Everyone, signed in or not. */
export function anyone(...args: []): Grant<never, never> {
  return checkedGrant(ANYONE, args, () => [UNCONDITIONAL]);
}

const SIGNED_IN = signature('signedIn', {});

/** Every signed-in user. Anyone who can sign up is one. */
export function signedIn(...args: []): Grant<never, never> {
  return checkedGrant(SIGNED_IN, args, () => when({ kind: 'signedIn' }));
}

const SELF = signature('self', { param: paramName });

/** The user whose uid is this path parameter. */
export function self<Param extends string>(...args: [param: Param]): Grant<never, Param> {
  return checkedGrant(SELF, args, ([param]) => when({ kind: 'self', param }));
}

const NOT_SELF = signature('notSelf', { param: paramName });

/** Every signed-in user but the one whose uid is this path parameter. It narrows an `allOf`. */
export function notSelf<Param extends string>(...args: [param: Param]): Grant<never, Param> {
  return checkedGrant(NOT_SELF, args, ([param]) => when({ kind: 'notSelf', param }));
}

const OWNER = signature(
  'owner',
  { field: fieldName },
  { extraFix: "For several fields, write [owner('a'), owner('b')]." },
);

/** The user whose uid this field holds. They can neither name nor hand over to someone else. */
export function owner<Field extends string>(...args: [field: Field]): Grant<Field, never> {
  return checkedGrant(OWNER, args, ([field]) => when({ kind: 'owner', field }));
}

const MEMBERS = signature(
  'members',
  {
    field: fieldName,
    roles: listOf({ ...scalar, fix: "Give each role by itself: members('team', 'a', 'b')." }, ''),
  },
  { rest: true },
);

/**
 * The users in this field: a map from uid to role or, on Firestore, a list of uids. With `roles`,
 * only those who have one of them. A key whose value is false or null is no member.
 */
export function members<Field extends string, const Roles extends readonly string[] = string[]>(
  field: Field,
  ...roles: Roles
): Grant<Field, never, NoInfer<HasRole<Field, Roles[number]>>> {
  return checkedGrant(MEMBERS, [field, ...roles] as unknown[], ([, usable]) =>
    when({ kind: 'members', field, roles: usable as string[] }),
  );
}

const NO_OPERATOR = {
  extraFix: 'It takes no operator, and tests equality. For several values, give a grant for each.',
};

const CLAIM = signature(
  'claim',
  { name: text('admin'), value: { ...optional(scalar), refusesNull: true } },
  NO_OPERATOR,
);

/** The users whose ID token has this custom claim, with this value. By default the value is true. */
export function claim(...args: [name: string, value?: Scalar]): Grant<never, never> {
  return checkedGrant(CLAIM, args, ([name, value = true]) => when({ kind: 'claim', name, value }));
}

const WHERE = signature('where', { field: fieldName, equals: operand }, NO_OPERATOR);

/** Everyone, for the records whose field has this value. */
export function where<Field extends string, const Given extends Value | Scalar = Value | Scalar>(
  ...args: [field: Field, equals: Given]
): Grant<Field, never, NoInfer<[Given] extends [Scalar] ? Equals<Field, Given> : never>> {
  return checkedGrant(WHERE, args, ([field, equals]) =>
    when({ kind: 'where', field, equals: termOf(equals) }),
  );
}

const part = { ...aGrant, fix: `${aGrant.fix} Put a list of grants inside anyOf(...list).` };
const ANY_OF = signature('anyOf', { grants: listOf(part, '') }, { rest: true });

/** What any of the grants allows. The same as an array of them, but it can be limited further. */
export function anyOf<const Parts extends readonly Grant[]>(
  ...grants: Parts
): Combined<Parts[number]> {
  return checkedGrant(ANY_OF, grants as readonly unknown[], ([parts]) =>
    alternativesOf(parts as Grant[]),
  );
}

const ALL_OF = signature(
  'allOf',
  {
    grants: {
      ...listOf(part, ''),
      expected: 'one grant or more',
      fix: 'With none it would let everyone in. If that is meant, write anyone().',
      accepts: (parts) => (parts as unknown[]).length > 0,
    },
  },
  { rest: true },
);

/** What all of the grants allow. */
export function allOf<const Parts extends readonly [Grant, ...Grant[]]>(
  ...grants: Parts
): Combined<Parts[number]> {
  return checkedGrant(ALL_OF, grants as readonly unknown[], ([parts]) =>
    (parts as Grant[]).reduce<Alternative[]>(
      (sofar, grant) => sofar.flatMap((mine) => grant.alternatives.map((it) => both(mine, it))),
      [UNCONDITIONAL],
    ),
  );
}

/** The signed-in user's uid, as a key of a lookup or a value in `where`. */
export const caller: Value<never, never> = { kind: 'caller' };

const FIELD = signature('field', { name: fieldName });

/** A field of the record being accessed, as a key of a lookup or a value in `where`. */
export function field<Field extends string>(...args: [name: Field]): Value<Field, never> {
  return checkedCall(FIELD, args, ([name]) => ({ kind: 'field' as const, name }));
}

const PARAM = signature('param', { name: paramName });

/** A parameter of the path being accessed, as a key of a lookup or a value in `where`. */
export function param<Param extends string>(...args: [name: Param]): Value<never, Param> {
  return checkedCall(PARAM, args, ([name]) => ({ kind: 'param' as const, name }));
}

type PathOf<Target> = Target extends Source ? Target['path'] : Extract<Target, string>;

type GrantsOn<Target> = Target extends Source
  ? Grants<FieldName<Target>, never, ComparisonsOf<Target['schema']['shape']>>
  : Grants<string, never>;

type LookupGrant = <
  Target extends Source | string,
  Keys extends Record<ParamName<PathOf<Target>>, Value | string>,
>(
  target: Target,
  keys: Keys,
  grant?: NoInfer<GrantsOn<Target>>,
) => Grant<FieldsIn<Keys[keyof Keys]>, ParamsIn<Keys[keyof Keys]>>;

const LOOKUP = {
  target: either(
    (value) => typeof value === 'string',
    { ...pathText, expected: 'a path' },
    aSource,
  ),
  keys: {
    ...recordOf(operand, '{ uid: caller }'),
    // A path may have a parameter that is named `kind`, which `isRecord` would take for a declaration.
    accepts: (keys: unknown) =>
      isRecord(keys) ||
      (kindIn(keys) !== undefined &&
        !operand.accepts(keys) &&
        Object.values(keys as object).every(operand.accepts)),
  },
  grant: optional(grants),
};

function lookup(kind: Lookup['kind']): LookupGrant {
  const of = signature(kind, LOOKUP, { extraFix: 'Combine its grants with allOf() or anyOf().' });
  return (...args) =>
    checkedGrant(of, args, ([target, keys, grant]) =>
      when({
        kind,
        target,
        keys: Object.fromEntries(
          Object.entries<Value | string>(keys).map(([name, key]) => [name, termOf(key)]),
        ),
        alternatives: grant ? alternativesOf(grant) : [UNCONDITIONAL],
      }),
    );
}

/**
 * Access through another record: it must exist and, if a grant is given, satisfy it. Name the
 * source by its path when it is declared later, or is the one being declared.
 */
export const via: LookupGrant = lookup('via');

/**
 * The same batch or multi-path update must create or change another record, and leave it
 * satisfying the grant, if one is given.
 */
export const together: LookupGrant = lookup('together');
