/** Lets the type checker refuse `where('title', 5)` on a string, and a role that a map never holds. */
import type { z } from 'zod';
import type { SeenBy } from '../model/fields.js';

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

type ComparisonsOf<Shape> = ComparisonsByField<Shape>[keyof Shape];

/** Takes these comparisons. A grant fits a schema if the schema takes all that the grant makes. */
export type Takes<Comparisons> = (comparison: Comparisons) => void;

/**
 * `any`, once the type is known. While it depends on a type parameter, the type checker reads this as
 * `'generic'`, since it leaves an `any` out of the possible results of a conditional type.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- no other type is left out
type Probe<Type> = [Type] extends [unknown] ? any : 'generic';

type UnlessGeneric<Probed, Comparisons> = Probed extends unknown
  ? Takes<0 extends 1 & Probed ? Comparisons : unknown>
  : never;

/**
 * Takes the comparisons that can hold for a record with these fields. In a helper whose fields depend
 * on a type parameter it takes all, and leaves the check to `build`.
 */
export type SchemaTakes<Shape> = UnlessGeneric<
  Probe<{ [Field in keyof Shape]: Allowed<ValuesOf<Shape[Field]>> }[keyof Shape]>,
  ComparisonsOf<Shape>
>;
