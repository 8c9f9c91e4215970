import type { Fields } from './join.js';
import { optional, optionsOf, pureFunction, recordOf, wholeNumber } from './kinds.js';
import { checkedCall, signature } from './options.js';
import type { Params } from './path.js';
import { pathText } from './source.js';
import type { SharedRecord, Source } from './source.js';
import { PLACEMENT_OPTIONS, placeView, READ_OPTIONS } from './view.js';
import type { GroupOptions, Placement, Readable, ReadOptions } from './view.js';

/** The path parameter that numbers the shards of a total. */
export const SHARD = 'shard';

const MAX_SHARDS = 1000;
const MAX_LATEST = 100;

export type Amounts<Name extends string = string> = Readonly<Record<Name, number>>;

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
 */
export function total<Path extends string, From extends Source, Sum extends string = never>(
  ...args: [path: Path, options: TotalOptions<Path, From, Sum>]
): Total<Path, Amounts<'count' | Sum>> {
  return checkedCall(TOTAL, args, ([path, options], call) => {
    const placed = placeView(path, options, call);
    const sums = (options.sum ?? {}) as Tally['sums'];
    return placed && { ...placed, kind: 'total' as const, sums, shards: options.shards };
  });
}

export interface Latest<Path extends string = string, Entry = unknown>
  extends Readable<Path, Entry>, Placement {
  readonly kind: 'latest';
  readonly by: (record: Fields) => number | Date;
  readonly count: number;
  readonly value: (record: Fields, params: Params) => unknown;
}

type LatestOptions<Path extends string, From extends Source, Value> = GroupOptions<From, Path> &
  NoInfer<ReadOptions<never, Path>> & {
    /** A record's time, or any other number by which the largest come first. */
    readonly by: (record: SharedRecord<From>) => number | Date;
    readonly count: number;
    readonly value: (record: SharedRecord<From>, params: Params<From['path']>) => Value;
  };

const LATEST = signature('latest', {
  path: pathText,
  options: optionsOf<LatestOptions<string, Source, unknown>>({
    ...PLACEMENT_OPTIONS,
    ...READ_OPTIONS,
    by: pureFunction('(record) => record.createdAt'),
    count: wholeNumber(1, MAX_LATEST),
    value: pureFunction('(record) => record.title'),
  }),
});

/** Declares a view that holds `{ items }`: the latest `count` records of each group, newest first. */
export function latest<Path extends string, From extends Source, Value>(
  ...args: [path: Path, options: LatestOptions<Path, From, Value>]
): Latest<Path, { items: NonNullable<Value>[] }> {
  return checkedCall(LATEST, args, ([path, options], call) => {
    const placed = placeView(path, options, call);
    return (
      placed && {
        ...placed,
        kind: 'latest' as const,
        by: options.by as Latest['by'],
        count: options.count,
        value: options.value as Latest['value'],
      }
    );
  });
}
