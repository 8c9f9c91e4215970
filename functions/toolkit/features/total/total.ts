import type { Fields } from '../../model/fields.js';
import { optional, optionsOf, pureFunction, recordOf, wholeNumber } from '../../model/kinds.js';
import type { Amounts } from '../../model/layout.js';
import { checkedCall, signature } from '../../model/options.js';
import { PLACEMENT_OPTIONS, placeView, READ_OPTIONS } from '../../model/placement.js';
import type { GroupOptions, MissingParam, Placement } from '../../model/placement.js';
import type { Readable, ReadOptions } from '../../model/placement.js';
import { pathText } from '../../model/source.js';
import type { SharedRecord, Source } from '../../model/source.js';
import type { Naming, Requires, RequiresKeys } from '../../model/type-errors.js';

/** The path parameter that numbers the shards of a total. */
export const SHARD = 'shard';

const MAX_SHARDS = 1000;

/** Counts and sums per group of records, whether a view or a derived field shows them. */
export interface Tally extends Placement {
  readonly sums: Readonly<Record<string, (record: Fields) => number>>;
  readonly shards?: number;
}

export interface Total<Path extends string = string, Entry = unknown>
  extends Readable<Path, Entry>, Tally {
  readonly kind: 'total';
}

/** An object with no known keys would otherwise accept a function. */
type NotAFunction = { readonly [Symbol.hasInstance]?: never };

type TotalOptions<Path extends string, From extends Source, Sum extends string> = GroupOptions<
  From,
  Path,
  typeof SHARD
> &
  NoInfer<ReadOptions<never, Path>> & {
    /** What to add up beside `count`. Amounts and sums are rounded to six decimal places. */
    readonly sum?: Readonly<Record<Sum, (record: SharedRecord<From>) => number>> & NotAFunction;
    /** Spreads a hot group over this many entries. The path must then end in `{shard}`. */
    readonly shards?: number;
  };

const TOTAL = signature('total', {
  path: pathText,
  options: optionsOf<TotalOptions<string, Source, string>>({
    ...PLACEMENT_OPTIONS,
    ...READ_OPTIONS,
    sum: optional(
      recordOf(
        pureFunction('(record) => record.amount'),
        '{ amount: (record) => record.amount }, with fixed names. To count by a value, put it in the path with keys',
      ),
    ),
    shards: optional(wholeNumber(1, MAX_SHARDS)),
  }),
});

/**
 * Declares a view that counts the records of each group: those that give the same path. A group
 * with no records has no entry.
 * @example total('counts/{uid}', { from: notes, keys: ({ uid }) => ({ uid }), read: self('uid') })
 */
export function total<
  Path extends string,
  From extends Source,
  Sum extends string = never,
  Given extends string = string,
>(
  this: Requires<
    'from' | 'read',
    Given,
    RequiresKeys<Exclude<MissingParam<Path, From>, typeof SHARD>, Given>
  >,
  ...args: [path: Path, options: TotalOptions<Path, From, Sum> & Naming<Given>]
): Total<Path, Amounts<'count' | Sum>> {
  return checkedCall(TOTAL, args, ([path, options], call) => {
    const placed = placeView(path, options, call);
    const sums = (options.sum ?? {}) as Tally['sums'];
    return placed && { ...placed, kind: 'total' as const, sums, shards: options.shards };
  });
}
