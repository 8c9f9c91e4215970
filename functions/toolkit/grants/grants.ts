/** The grants that a model is written with. */
import { either, fieldName, isRecord, isScalar, kindIn, kindOf, listOf } from '../model/kinds.js';
import { optional, recordOf, scalar, text } from '../model/kinds.js';
import { checkedCall, signature } from '../model/options.js';
import type { ParamName } from '../model/path.js';
import type { Scalar } from '../model/shape.js';
import { aSource, pathText } from '../model/source.js';
import type { FieldName, Source } from '../model/source.js';
import { withOperands } from './condition.js';
import type { Comparison, Condition, Lookup, Operator } from './condition.js';
import { aGrant, alternativesOf, both, checkedGrant, grants } from './grant.js';
import type { Alternative, Grant, Grants, GrantsFor, Uses } from './grant.js';
import type { Equals, HasRole } from './grant-types.js';
import type { FieldOperand, Operand } from './operand.js';

type Value<Field extends string = string, Param extends string = string> = Operand &
  Uses<Field, Param>;
type FieldsIn<Used> = Used extends Uses<infer Field, string> & object ? Field : never;
type ParamsIn<Used> = Used extends Uses<string, infer Param> & object ? Param : never;
type ComparisonsIn<Part> = Part extends Grant<string, string, infer Compares> ? Compares : never;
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

function bareField(name: string): FieldOperand {
  return { kind: 'field', name, bare: true };
}

function comparing(
  writtenAs: Comparison['writtenAs'],
  left: Operand,
  operator: Operator,
  right: Operand,
): Alternative[] {
  return when({ kind: 'comparison', writtenAs, left, operator, right });
}

function operandOf(value: Value | Scalar): Operand {
  return typeof value === 'object' ? value : { kind: 'literal', value };
}

const ANYONE = signature('anyone', {});

/**
 * Grants everyone, signed in or not. Use it for public data.
 * @example allow: { read: anyone() }
 */
export function anyone(...args: []): Grant<never, never> {
  return checkedGrant(ANYONE, args, () => [UNCONDITIONAL]);
}

const SIGNED_IN = signature('signedIn', {});

/**
 * Grants every signed-in user, which is anyone who can sign up.
 * @example allow: { list: signedIn() }
 */
export function signedIn(...args: []): Grant<never, never> {
  return checkedGrant(SIGNED_IN, args, () => when({ kind: 'signedIn' }));
}

const SELF = signature('self', { param: paramName });

/**
 * Grants the user whose uid is in the path. Use it for data that is stored by user.
 * @example firestore('users/{uid}', { schema, allow: { read: self('uid') } })
 */
export function self<Param extends string>(...args: [param: Param]): Grant<never, Param> {
  return checkedGrant(SELF, args, ([name]) =>
    comparing('self', { kind: 'param', name }, '==', caller),
  );
}

const NOT_SELF = signature('notSelf', { param: paramName });

/**
 * Grants every signed-in user but the one whose uid is in the path. Use it to narrow another grant.
 * @example update: allOf(claim('admin'), notSelf('uid'))
 */
export function notSelf<Param extends string>(...args: [param: Param]): Grant<never, Param> {
  return checkedGrant(NOT_SELF, args, ([name]) =>
    comparing('notSelf', { kind: 'param', name }, '!=', caller),
  );
}

const OWNER = signature(
  'owner',
  { field: fieldName },
  { extraFix: "For several fields, write [owner('a'), owner('b')]." },
);

/**
 * Grants the user whose uid a field holds. They cannot put anyone else's uid in that field.
 * @example allow: { create: owner('author'), update: owner('author') }
 */
export function owner<Field extends string>(...args: [field: Field]): Grant<Field, never> {
  return checkedGrant(OWNER, args, ([field]) => comparing('owner', bareField(field), '==', caller));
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
 * Grants the users in a field, which is a map from uid to role or, on Firestore, a list of uids. With `roles`,
 * only those who have one of them. A key whose value is false or null is no member.
 * @example update: members('team', 'editor').only('title')
 */
export function members<Field extends string, const Roles extends readonly string[] = string[]>(
  field: Field,
  ...roles: Roles
): Grant<Field, never, NoInfer<HasRole<Field, Roles[number]>>> {
  return checkedGrant(MEMBERS, [field, ...roles] as unknown[], ([, usable]) =>
    when({ kind: 'members', group: bareField(field), roles: usable as string[] }),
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

/**
 * Grants the users whose ID token has a custom claim with this value, which is true by default.
 * @example delete: [claim('admin'), claim('role', 'moderator')]
 */
export function claim(...args: [name: string, value?: Scalar]): Grant<never, never> {
  return checkedGrant(CLAIM, args, ([name, value = true]) =>
    comparing('claim', { kind: 'token', name }, '==', operandOf(value)),
  );
}

const WHERE = signature('where', { field: fieldName, equals: operand }, NO_OPERATOR);

/**
 * Grants everyone, for the records whose field has this value.
 * @example read: where('status', 'published')
 */
export function where<Field extends string, const Given extends Value | Scalar = Value | Scalar>(
  ...args: [field: Field, equals: Given]
): Grant<Field, never, NoInfer<[Given] extends [Scalar] ? Equals<Field, Given> : never>> {
  return checkedGrant(WHERE, args, ([field, equals]) =>
    comparing('where', bareField(field), '==', operandOf(equals)),
  );
}

const part = { ...aGrant, fix: `${aGrant.fix} Put a list of grants inside anyOf(...list).` };
const ANY_OF = signature('anyOf', { grants: listOf(part, '') }, { rest: true });

/**
 * Grants what any of the grants allows. Unlike an array of them, it can be limited further.
 * @example update: anyOf(owner('author'), claim('admin')).only('title')
 */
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

/**
 * Grants a request only if all of the grants allow it.
 * @example update: allOf(owner('author'), where('status', 'draft'))
 */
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

/**
 * The signed-in user's uid, as a key of a lookup or a value in `where`.
 * @example via(admins, { uid: caller })
 */
export const caller: Value<never, never> = { kind: 'caller' };

const FIELD = signature('field', { name: fieldName });

/**
 * A field of the record being accessed, as a key of a lookup or a value in `where`.
 * @example via(teams, { teamId: field('team') }, members('staff'))
 */
export function field<Field extends string>(...args: [name: Field]): Value<Field, never> {
  return checkedCall(FIELD, args, ([name]) => ({ kind: 'field' as const, name }));
}

const PARAM = signature('param', { name: paramName });

/**
 * A parameter of the path being accessed, as a key of a lookup or a value in `where`.
 * @example via(rooms, { roomId: param('roomId') }, members('members'))
 */
export function param<Param extends string>(...args: [name: Param]): Value<never, Param> {
  return checkedCall(PARAM, args, ([name]) => ({ kind: 'param' as const, name }));
}

type PathOf<Target> = Target extends Source ? Target['path'] : Extract<Target, string>;

type GrantsOn<Target> = Target extends Source
  ? GrantsFor<FieldName<Target>, never, Target['schema']['shape']>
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

/** Inside a lookup, a field that is named by plain text belongs to the record that was found. */
function onFound(operand: Operand): Operand {
  return operand.kind === 'field' && operand.bare ? { ...operand, kind: 'found' } : operand;
}

function lookup(kind: Lookup['kind']): LookupGrant {
  const of = signature(kind, LOOKUP, { extraFix: 'Combine its grants with allOf() or anyOf().' });
  return (...args) =>
    checkedGrant(of, args, ([target, keys, grant]) =>
      when({
        kind,
        target,
        keys: Object.fromEntries(
          Object.entries<Value | string>(keys).map(([name, key]) => [name, operandOf(key)]),
        ),
        alternatives: grant
          ? alternativesOf(grant).map((it) => withOperands(it, onFound))
          : [UNCONDITIONAL],
      }),
    );
}

/**
 * Grants access if another record exists and, if a grant is given, satisfies it. Name the
 * source by its path when it is declared later, or is the one being declared.
 * @example read: via(rooms, { roomId: param('roomId') }, members('members'))
 */
export const via: LookupGrant = lookup('via');

/**
 * Grants a write if the same batch or multi-path update creates or changes another record, and
 * leaves it satisfying the grant, if one is given.
 * @example create: together(receipts, { orderId: param('orderId') }, owner('buyer'))
 */
export const together: LookupGrant = lookup('together');
