import { alternativesOf, grants, termsOf } from '../grants/grant.js';
import type { Alternative, Grants } from '../grants/grant.js';
import type { AnyComparison, ComparisonsOf, WithShape } from '../grants/grant-types.js';
import { namedJoins } from './join.js';
import type { Fields, JoinKey, Joins, WithJoins } from './join.js';
import { choice, flag, optional, optionsOf, pureFunction } from './kinds.js';
import { checkedCall, signature } from './options.js';
import type { Call, OptionTable } from './options.js';
import { parsePattern } from './path.js';
import type { Database, ParamName, Params, Pattern } from './path.js';
import { aSource, indexList, pathText } from './source.js';
import type { FieldName, Index, SharedRecord, Source, StoredRecord } from './source.js';

/** In an entry whose readers are named by its source record: whose record it came from. */
export const OWNER_STAMP = '_owner';

type Keys<Name extends string> = Readonly<Record<Name, string | number | null | undefined>>;
type OneOrMany<Value> = Value | readonly Value[];
type KeysOf<Input, From extends Source, Name extends string> = (
  record: Input,
  params: Params<From['path']>,
) => OneOrMany<Keys<Name>>;

/** Which paths a record feeds. `Missing` are the parameters that the source's path does not have. */
export type PlacementOptions<From extends Source, Missing extends string, Input> = {
  readonly from: From;
  /** Records for which this is false feed nothing. */
  readonly where?: (record: Input, params: Params<From['path']>) => boolean;
} & ([Missing] extends [never]
  ? { readonly keys?: never }
  : {
      /** The other parameters of each path. A set with a null or undefined value is skipped. */
      readonly keys: KeysOf<Input, From, Missing>;
    });

/** Which groups a record belongs to. Unlike in a view, `keys` may give any parameter of `Path`. */
export type GroupOptions<From extends Source, Path extends string, Given extends string = never> = {
  readonly from: From;
  /** Records for which this is false belong to no group. */
  readonly where?: (record: SharedRecord<From>, params: Params<From['path']>) => boolean;
  /**
   * The parameters of each group's path. One that it does not return is copied from the record's
   * own path. A set with a null or undefined value is skipped.
   */
  readonly keys?: (
    record: SharedRecord<From>,
    params: Params<From['path']>,
  ) => OneOrMany<
    Keys<Exclude<MissingParam<Path, From>, Given>> & Partial<Keys<Exclude<ParamName<Path>, Given>>>
  >;
} & ([Exclude<MissingParam<Path, From>, Given>] extends [never]
  ? unknown
  : { readonly keys: unknown });

export type MissingParam<Path extends string, From extends Source> = Exclude<
  ParamName<Path>,
  ParamName<From['path']>
>;

/** `PlacementOptions`, as the engine sees them. */
export interface Placement {
  readonly kind: 'view' | 'total' | 'latest' | 'tally';
  readonly from: Source;
  readonly pattern: Pattern;
  readonly where?: (record: Fields, params: Params) => boolean;
  readonly keys?: KeysOf<Fields, Source, string>;
}

export interface ReadOptions<Field extends string, Path extends string, Compares = AnyComparison> {
  /** Who reads an entry. They can also list entries, if the grant is the same for the whole list. */
  readonly read: Grants<Field, ParamName<Path>, Compares>;
  /** The database of the entries. By default, that of the source. */
  readonly in?: Database;
  readonly indexes?: readonly Index[];
}

declare const entry: unique symbol;

/** What every kind of view has: a path that only triggers write, and its readers. */
export interface Readable<Path extends string = string, Entry = unknown> {
  readonly path: Path;
  readonly pattern: Pattern;
  readonly read: readonly Alternative[];
  readonly indexes: readonly Index[];
  readonly [entry]?: Entry;
}

/** The options that say which paths a record feeds. */
export const PLACEMENT_OPTIONS: OptionTable<GroupOptions<Source, string>> = {
  from: aSource,
  where: optional(pureFunction('(record) => record.published')),
  keys: optional(pureFunction('(record) => ({ uid: record.owner })')),
};

/** The options that every kind of view has for its readers. */
export const READ_OPTIONS: OptionTable<ReadOptions<string, string>> = {
  read: { ...grants, fix: `Write \`read: []\` if no client may read it. ${grants.fix}` },
  in: optional(choice('database', ['realtime', 'firestore'])),
  indexes: optional(indexList),
};

/** What every kind of view makes of the options that they share. Undefined if the path is bad. */
export function placeView<Path extends string>(
  path: Path,
  options: ReadOptions<string, string> & { readonly from: Source },
  call: Call,
): (Readable<Path, never> & Omit<Placement, 'kind'>) | undefined {
  const database = options.in ?? options.from.pattern.database;
  const pattern = call.attempt('invalid-path', 'path', () => parsePattern(database, path));
  if (!pattern) return undefined;
  const { where, keys } = options as Partial<Placement>;
  return {
    path,
    pattern,
    read: alternativesOf(options.read),
    indexes: options.indexes ?? [],
    from: options.from,
    where,
    keys,
  };
}

/** A view whose entries each come from one record. */
export interface View<Path extends string = string, Entry = unknown>
  extends Readable<Path, Entry>, Placement {
  readonly kind: 'view';
  readonly value: (record: Fields, params: Params) => unknown;
  readonly joins: Joins;
  readonly forSubject: boolean;
}

type Input<From extends Source, ForSubject> = ForSubject extends true
  ? StoredRecord<From>
  : SharedRecord<From>;

type ViewOptions<
  Path extends string,
  From extends Source,
  Value,
  With extends Joins,
  ForSubject extends boolean,
  Shape = From['schema']['shape'],
> = { readonly from: { readonly schema: WithShape<Shape> } } & PlacementOptions<
  From,
  MissingParam<Path, From>,
  Input<From, ForSubject>
> &
  NoInfer<ReadOptions<FieldName<From>, Path, ComparisonsOf<Shape>>> & {
    /** The entry. Return undefined for none. */
    readonly value: (record: Input<From, ForSubject>, params: Params<Path>) => Value;
    /** Joins, whose results are set beside the value's fields. */
    readonly join?: With;
    /** The functions also receive the PII that the record keeps, and only its owner may read. */
    readonly forSubject?: ForSubject;
  };

const VIEW = signature('view', {
  path: pathText,
  options: optionsOf<ViewOptions<string, Source, unknown, Joins, boolean>>({
    ...PLACEMENT_OPTIONS,
    ...READ_OPTIONS,
    value: pureFunction('(record) => ({ title: record.title })'),
    join: optional(namedJoins),
    forSubject: optional(flag),
  }),
});

/**
 * Declares a view. Its path must have all of its source's parameters, so that each entry comes
 * from one record. Its functions must be pure: they are called many times.
 */
export function view<
  Path extends string,
  From extends Source,
  Value,
  With extends Joins<JoinKey<From>> = Record<never, never>,
  ForSubject extends boolean = false,
  Shape = From['schema']['shape'],
>(
  ...args: [path: Path, options: ViewOptions<Path, From, Value, With, ForSubject, Shape>]
): View<Path, WithJoins<From, NonNullable<Value>, With>> {
  return checkedCall(VIEW, args, ([path, options], call) => {
    const placed = placeView(path, options, call);
    return (
      placed && {
        ...placed,
        kind: 'view' as const,
        value: options.value as View['value'],
        joins: options.join ?? {},
        forSubject: options.forSubject ?? false,
      }
    );
  });
}

/** Whether the view's readers are named by the source record, on which rules then check them. */
export function readsSource(view: View): boolean {
  return view.read.some(({ conditions }) =>
    conditions.some(
      (condition) =>
        'field' in condition || termsOf(condition).some(({ kind }) => kind === 'field'),
    ),
  );
}

/**
 * The source field that the view's entries carry as `OWNER_STAMP`. Rules compare the two, so whoever
 * creates a record at a deleted one's path cannot read the old entry before its trigger removes it.
 */
export function stampedField(view: View): string | undefined {
  return view.from.owner?.kind === 'field' && readsSource(view) ? view.from.owner.name : undefined;
}
