/** Lets the type checker refuse `where('title', 5)` on a string, and a role that a map never holds. */
import type { z } from 'zod';
import type { SeenBy } from '../model/fields.js';

/** For a grant that compares nothing, or one that is annotated as `Grant`. It fits anywhere. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` fits in both directions
export type AnyComparison = any;

/** Stands for a constant of which only the type is known, such as a `string` variable. */
export interface Some<Type> {
  readonly some: Type;
}

type Constant<Value> = Value extends unknown
  ? string extends Value
    ? Some<string>
    : number extends Value
      ? Some<number>
      : Value
  : never;

/** A `boolean` variable may be either value, so every boolean counts as one of unknown value. */
type Given<Value> = Value extends boolean ? Some<boolean> : Constant<Value>;

type Allowed<Value> = unknown extends Value
  ? unknown
  : Value extends string
    ? Value | Some<string>
    : Value extends number
      ? Value | Some<number>
      : Value extends boolean
        ? Some<boolean>
        : never;

/** `where(field, value)`, as a type. */
export type Equals<Field, Value> = Field extends unknown
  ? [Value] extends [never]
    ? never
    : { readonly field: Field; readonly equals: Given<Value> }
  : never;

/** `members(field, ...roles)`, as a type. */
export type HasRole<Field, Role> = Field extends unknown
  ? [Role] extends [never]
    ? never
    : { readonly field: Field; readonly role: Given<Role> }
  : never;

/** The input counts too, since a brand or a transform makes an output that no constant fits. */
type ValuesOf<Field> =
  SeenBy<'subject', z.output<Field>> | (unknown extends z.input<Field> ? never : z.input<Field>);

type RolesIn<Value> = unknown extends Value
  ? unknown
  : Value extends readonly unknown[]
    ? never
    : Value extends object
      ? Value[keyof Value]
      : never;

type ComparisonsByField<Shape> = {
  [Field in keyof Shape]:
    | { readonly field: Field; readonly equals: Allowed<ValuesOf<Shape[Field]>> }
    | { readonly field: Field; readonly role: Allowed<RolesIn<ValuesOf<Shape[Field]>>> };
};

/**
 * Every comparison that can hold for a record with these fields. `undefined` keeps the type from being
 * `never` for an empty schema, which `AnyComparison` would not fit.
 */
export type ComparisonsOf<Shape> = ComparisonsByField<Shape>[keyof Shape] | undefined;

/**
 * A schema from which `Shape` is inferred field by field. In a helper that is generic in its schema,
 * that gives the fields which are known, where `Schema['shape']` would stay generic and fit nothing.
 */
export interface WithShape<Shape> {
  readonly shape: { readonly [Field in keyof Shape]: Shape[Field] };
}
