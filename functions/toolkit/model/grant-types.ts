/** Lets the type checker refuse `where('title', 5)` on a string, and a role that a map never holds. */
import type { z } from 'zod';
import type { SeenBy } from './fields.js';

/** For a grant whose comparisons are not known, such as one annotated as `Grant`. It fits anywhere. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` fits in both directions
export type AnyComparison = any;

/** Stands for a constant of which only the type is known, such as a `string` variable. */
interface Some<Type> {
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

/** Every comparison that can hold for a record of the schema. */
export type ComparisonsOf<Schema extends z.ZodObject> = string extends keyof Schema['shape']
  ? unknown
  : {
      [Field in keyof Schema['shape']]:
        | { readonly field: Field; readonly equals: Allowed<ValuesOf<Schema['shape'][Field]>> }
        | {
            readonly field: Field;
            readonly role: Allowed<RolesIn<ValuesOf<Schema['shape'][Field]>>>;
          };
    }[keyof Schema['shape']];
