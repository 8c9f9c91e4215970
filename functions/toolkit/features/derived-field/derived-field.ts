import type { z } from 'zod';
import { either, fieldName, optional, optionsOf, pureFunction } from '../../model/kinds.js';
import { checkedCall, signature } from '../../model/options.js';
import type { Params } from '../../model/path.js';
import { PLACEMENT_OPTIONS } from '../../model/placement.js';
import type { GroupOptions, MissingParam, Placement } from '../../model/placement.js';
import type { FieldSchemas } from '../../model/record-schema.js';
import { aSource } from '../../model/source.js';
import type { FieldName, SharedRecord, Source } from '../../model/source.js';
import type { Naming, Requires, RequiresKeys } from '../../model/type-errors.js';
import { aJoin } from '../join/join.js';
import type { Join, JoinKey } from '../join/join.js';
import { STATISTICS, statisticsIn } from '../total/total.js';
import type { StatisticInput, Tally } from '../total/total.js';
import { fieldList } from './named-fields.js';
import type { FieldList, NamedFields } from './named-fields.js';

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

type TallyOptions<
  Host extends Source,
  From extends Source,
  Named,
  Input = NamedFields<From, Named>,
> = GroupOptions<From, Host['path'], never, NoInfer<Input>> & {
  /**
   * All the fields of `from` that the functions read. They receive no others. Give this when `from`
   * has derived fields that would otherwise look like a cycle, as when comments count their replies.
   */
  readonly fields?: Named;
  /** What each record adds. Without this or one of the options below, the field counts the records. */
  readonly sum?: (record: NoInfer<Input>) => number;
  /** The option, or list of options, that each record counts for. The field holds `{ yes: 3, no: 1 }`. */
  readonly countBy?: (
    record: NoInfer<Input>,
    params: NoInfer<Params<From['path']>>,
  ) => StatisticInput['countBy'];
  /** What to average. A record that gives undefined is left out. */
  readonly average?: (record: NoInfer<Input>) => StatisticInput['average'];
  /** The number or date to keep the least of. A record that gives undefined is left out. */
  readonly min?: (record: NoInfer<Input>) => StatisticInput['min'];
  /** The number or date to keep the greatest of. A record that gives undefined is left out. */
  readonly max?: (record: NoInfer<Input>) => StatisticInput['max'];
};

/** What a join may give for one value of this input type. `build` checks objects field by field. */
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

/** What a list or a map of this input type holds. A single value holds nothing. */
type ElementOf<Input> = unknown extends Input
  ? unknown
  : Input extends readonly (infer Element)[]
    ? Element
    : Input extends object
      ? Input[keyof Input]
      : never;

/** What one joined value must fit: the field or, if `By` is a list of ids, each of its elements. */
type JoinedInput<Host extends Source, By, Field> = By extends keyof SharedRecord<Host>
  ? NonNullable<SharedRecord<Host>[By]> extends readonly unknown[]
    ? ElementOf<z.input<Field>>
    : z.input<Field>
  : z.input<Field>;

/** A result of an unknown type, or one that can fit the field, is accepted. */
type MustFit<Result, Field, Input> = unknown extends Result
  ? unknown
  : [Result] extends [never]
    ? unknown
    : [Result & Joinable<Input>] extends [never]
      ? { readonly theFieldHolds: z.input<Field> }
      : unknown;

const DERIVED_FIELD = signature('derivedField', {
  host: aSource,
  field: fieldName,
  options: either(
    aJoin.accepts,
    aJoin,
    optionsOf<TallyOptions<Source, Source, FieldList<Source>>>({
      ...PLACEMENT_OPTIONS,
      fields: fieldList,
      sum: optional(pureFunction('(record) => record.amount')),
      countBy: optional(pureFunction('(record) => record.choice')),
      average: optional(pureFunction('(record) => record.stars')),
      min: optional(pureFunction('(record) => record.price')),
      max: optional(pureFunction('(record) => record.price')),
    }),
  ),
});

/**
 * Keeps a join or a total in a field of `host`'s records. The field must be in the schema, as
 * optional. A total is the count of the records of `from` whose `keys` name the host record, or
 * their `sum`, `countBy`, `average`, `min` or `max` if one of those is given.
 * @example derivedField(users, 'noteCount', { from: notes, keys: ({ uid }) => ({ uid }) })
 */
export function derivedField<
  Host extends Source,
  From extends Source,
  Field extends FieldName<Host> = FieldName<Host>,
  Result = unknown,
  Given extends string = string,
  const Named extends FieldList<From> = undefined,
  By extends JoinKey<Host> = JoinKey<Host>,
>(
  this: 'kind' extends Given
    ? unknown
    : Requires<'from', Given, RequiresKeys<MissingParam<Host['path'], From>, Given>>,
  ...args: [
    host: Host,
    field: Field,
    options: Naming<Given> &
      (
        | (Join<By, Result> &
            NoInfer<
              MustFit<
                Result,
                FieldSchemas<Host['schema']>[Field],
                JoinedInput<Host, By, FieldSchemas<Host['schema']>[Field]>
              >
            >)
        | (TallyOptions<Host, From, Named> & { readonly kind?: never })
      ),
  ]
): DerivedField {
  return checkedCall(DERIVED_FIELD, args, ([host, field, value], call): DerivedField => {
    if (value.kind === 'join') return { kind: 'derivedField', host, field, value };
    const { from, where, keys } = value as unknown as Placement;
    const sums = (value.sum ? { [FIELD_SUM]: value.sum } : {}) as Tally['sums'];
    const [first, second] = (['sum', ...STATISTICS] as const).filter((kind) => value[kind]);
    if (second) {
      const problem = `a field holds one value, but both ${first} and ${second} are given`;
      call.report('conflicting-options', second, problem, 'Declare a derived field for each.');
    }
    // The one statistic that a field may have is named after its kind.
    const statistics = first && statisticsIn({ [first]: { [first]: value[first] } });
    const [{ fields }, { pattern }] = [value, host];
    const tally = { kind: 'tally', from, where, keys, pattern, sums, statistics, fields } as const;
    return { kind: 'derivedField', host, field, value: tally };
  });
}
