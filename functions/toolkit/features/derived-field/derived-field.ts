import type { z } from 'zod';
import { either, fieldName, optional, optionsOf, pureFunction } from '../../model/kinds.js';
import { checkedCall, signature } from '../../model/options.js';
import { PLACEMENT_OPTIONS } from '../../model/placement.js';
import type { GroupOptions, MissingParam, Placement } from '../../model/placement.js';
import type { FieldSchemas } from '../../model/record-schema.js';
import { aSource } from '../../model/source.js';
import type { FieldName, SharedRecord, Source } from '../../model/source.js';
import type { Naming, Requires, RequiresKeys } from '../../model/type-errors.js';
import { aJoin } from '../join/join.js';
import type { Join, JoinKey } from '../join/join.js';
import type { Tally } from '../total/total.js';

/** The name of the one sum that a derived field's tally may have. */
export const FIELD_SUM = 'sum';

/** A field of `host`'s records that only triggers write. */
export interface DerivedField {
  readonly kind: 'derivedField';
  readonly host: Source;
  readonly field: string;
  /** A tally's pattern is the host's: each group is one of its records. */
  readonly value: Join | (Tally & { readonly kind: 'tally' });
}

type TallyOptions<Host extends Source, From extends Source> = GroupOptions<From, Host['path']> & {
  /** What each record adds. Without it, the field counts the records. */
  readonly sum?: (record: SharedRecord<From>) => number;
};

/**
 * What a join may give for a field of this input type. Only the type of a single value is held to
 * it: whether the join gives one value, a list or a map depends on `by`, which `build` checks.
 */
type Joinable<Input> = unknown extends Input
  ? unknown
  : Input extends string
    ? string
    : Input extends number
      ? number
      : Input extends boolean
        ? boolean
        : Input extends null | undefined
          ? never
          : unknown;

/** A result of an unknown type, or one that can fit the field, is accepted. */
type MustFit<Result, Field> = unknown extends Result
  ? unknown
  : [Result] extends [never]
    ? unknown
    : [Result & Joinable<z.input<Field>>] extends [never]
      ? { readonly theFieldHolds: z.input<Field> }
      : unknown;

const DERIVED_FIELD = signature('derivedField', {
  host: aSource,
  field: fieldName,
  options: either(
    aJoin.accepts,
    aJoin,
    optionsOf<TallyOptions<Source, Source>>({
      ...PLACEMENT_OPTIONS,
      sum: optional(pureFunction('(record) => record.amount')),
    }),
  ),
});

/**
 * Keeps a join or a total in a field of `host`'s records. The field must be in the schema, as
 * optional. A total is the count of the records of `from` whose `keys` name the host record, or
 * their `sum` if that is given.
 * @example derivedField(users, 'noteCount', { from: notes, keys: ({ uid }) => ({ uid }) })
 */
export function derivedField<
  Host extends Source,
  From extends Source,
  Field extends FieldName<Host> = FieldName<Host>,
  Result = unknown,
  Given extends string = string,
>(
  this: 'kind' extends Given
    ? unknown
    : Requires<'from', Given, RequiresKeys<MissingParam<Host['path'], From>, Given>>,
  ...args: [
    host: Host,
    field: Field,
    options: Naming<Given> &
      (
        | (Join<JoinKey<Host>, Result> &
            NoInfer<MustFit<Result, FieldSchemas<Host['schema']>[Field]>>)
        | (TallyOptions<Host, From> & { readonly kind?: never })
      ),
  ]
): DerivedField {
  return checkedCall(DERIVED_FIELD, args, ([host, field, value]): DerivedField => {
    if (value.kind === 'join') return { kind: 'derivedField', host, field, value };
    const { from, where, keys } = value as unknown as Placement;
    const sums = (value.sum ? { [FIELD_SUM]: value.sum } : {}) as Tally['sums'];
    const tally = { kind: 'tally', from, where, keys, pattern: host.pattern, sums } as const;
    return { kind: 'derivedField', host, field, value: tally };
  });
}
