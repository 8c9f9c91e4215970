import type { Fields } from './join.js';
import type { Params } from './path.js';
import type { SharedRecord, Source } from './source.js';
import { placeView } from './view.js';
import type { GroupOptions, Placement, Readable, ReadOptions } from './view.js';

/** The path parameter that numbers the shards of a total. */
export const SHARD = 'shard';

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

/**
 * Declares a view that counts the records of each group: those that give the same path. A group
 * with no records has no entry.
 */
export function total<Path extends string, From extends Source, Sum extends string = never>(
  path: Path,
  options: GroupOptions<From, Path, typeof SHARD> &
    NoInfer<ReadOptions<never, Path>> & {
      /** What to add up beside `count`. Amounts and sums are rounded to six decimal places. */
      readonly sum?: Readonly<Record<Sum, (record: SharedRecord<From>) => number>>;
      /** Spreads a hot group over this many entries. The path must then end in `{shard}`. */
      readonly shards?: number;
    },
): Total<Path, Amounts<'count' | Sum>> {
  return {
    ...placeView(path, options, [], ['sum', 'shards']),
    kind: 'total',
    sums: (options.sum ?? {}) as Tally['sums'],
    shards: options.shards,
  };
}

export interface Latest<Path extends string = string, Entry = unknown>
  extends Readable<Path, Entry>, Placement {
  readonly kind: 'latest';
  readonly by: (record: Fields) => number | Date;
  readonly count: number;
  readonly value: (record: Fields, params: Params) => unknown;
}

/** Declares a view that holds `{ items }`: the latest `count` records of each group, newest first. */
export function latest<Path extends string, From extends Source, Value>(
  path: Path,
  options: GroupOptions<From, Path> &
    NoInfer<ReadOptions<never, Path>> & {
      /** A record's time, or any other number by which the largest come first. */
      readonly by: (record: SharedRecord<From>) => number | Date;
      readonly count: number;
      readonly value: (record: SharedRecord<From>, params: Params<From['path']>) => Value;
    },
): Latest<Path, { items: NonNullable<Value>[] }> {
  return {
    ...placeView(path, options, ['by', 'count', 'value'], []),
    kind: 'latest',
    by: options.by as Latest['by'],
    count: options.count,
    value: options.value as Latest['value'],
  };
}
