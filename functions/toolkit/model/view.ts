import { alternativesOf, termsOf } from './grant.js';
import type { Alternative, Grants } from './grant.js';
import type { Fields, JoinKey, Joins, WithJoins } from './join.js';
import { checkChoice, checkOptions } from './options.js';
import { parsePattern } from './path.js';
import type { Database, ParamName, Params, Pattern } from './path.js';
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

export interface ReadOptions<Field extends string, Path extends string> {
  /** Who reads an entry. They can also list entries, if the grant is the same for the whole list. */
  readonly read: Grants<Field, ParamName<Path>>;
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

/** `required` and `optional` name the options that only this kind of view has. */
export function placeView<Path extends string>(
  path: Path,
  options: ReadOptions<string, string> & { readonly from: Source },
  required: readonly string[],
  optional: readonly string[],
): Readable<Path, never> & Omit<Placement, 'kind'> {
  const shared = ['where', 'keys', 'in', 'indexes'];
  checkOptions(path, options, ['from', 'read', ...required], [...shared, ...optional]);
  const database = options.in ?? options.from.pattern.database;
  checkChoice(path, 'database', database, ['realtime', 'firestore']);
  const { where, keys } = options as Partial<Placement>;
  return {
    path,
    pattern: parsePattern(database, path),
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
>(
  path: Path,
  options: PlacementOptions<From, MissingParam<Path, From>, Input<From, ForSubject>> &
    NoInfer<ReadOptions<FieldName<From>, Path>> & {
      /** The entry. Return undefined for none. */
      readonly value: (record: Input<From, ForSubject>, params: Params<Path>) => Value;
      /** Joins, whose results are set beside the value's fields. */
      readonly join?: With;
      /** The functions also receive the PII that the record keeps, and only its owner may read. */
      readonly forSubject?: ForSubject;
    },
): View<Path, WithJoins<From, NonNullable<Value>, With>> {
  return {
    ...placeView(path, options, ['value'], ['join', 'forSubject']),
    kind: 'view',
    value: options.value as View['value'],
    joins: options.join ?? {},
    forSubject: options.forSubject ?? false,
  };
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
